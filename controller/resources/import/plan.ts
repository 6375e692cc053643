// What importing a file would do. It is worked out for the preview, and again when that is confirmed.

import { createHash } from 'node:crypto';
import { setImmediate as breathe } from 'node:timers/promises';
import { internalsOf } from '../../context/internals.ts';
import { Fault, type Field, type Values } from '../../forms/field.ts';
import { form } from '../../forms/form.ts';
import { readerWithout, readOver } from '../../forms/json.ts';
import { Offers } from '../../forms/options.ts';
import type { InputError } from '../../forms/read.ts';
import { text } from '../../forms/text-fields.ts';
import type { Texts } from '../../forms/texts.ts';
import { wordingsOf } from '../../forms/wording.ts';
import type { ActionContext } from '../../machine/action.ts';
import { listOf } from '../../machine/declarations.ts';
import { hasRights } from '../../machine/rights.ts';
import { defaultsForBlanks } from '../../repository/defaults.ts';
import { type Layout, layoutOf, parentOf, type StoredRow } from '../../repository/layout.ts';
import { rowsByName } from '../../repository/reading.ts';
import type { Verdict } from '../../repository/types.ts';
import { changedFields, objectionTo } from '../../repository/writing.ts';
import { type Aside, findAsides, linesUnder } from '../../sheets/asides.ts';
import { type Grid, type Line, shownText, UnreadableFile } from '../../sheets/grid.ts';
import { type LineRecord, type Records, recordsOf } from '../../sheets/records.ts';
import { dropAsExported } from './as-exported.ts';
import type { ImporterOptions } from './options.ts';
import { Parents } from './parents.ts';
import { EVERY_LINE, type Reading } from './reading.ts';

export interface PlannedRow {
  line: number;
  key: string;
  /** A whole new row, or the fields that change. A reference to a row still to be made is a placeholder. */
  values: Values;
  /** The stored row's id, and what those fields hold now. */
  stored?: Values & Pick<StoredRow, 'id'>;
}

export interface Plan {
  added: PlannedRow[];
  changed: PlannedRow[];
  unchanged: PlannedRow[];
  faulty: { record: LineRecord; errors: InputError[] }[];
  parents: Map<string, Parents>;
  table: Records;
  /** The lines that look like no rows, including those that the visitor has taken back. */
  asides: Aside[];
  /** How many of them are left out. */
  leftOut: number;
  /** Rows that are named like a total. */
  suspects: Line[];
  /** By field: how many rows could take a value that the visitor gives. */
  gaps: Record<string, number>;
  /** By field: what a blank cell stores, if not null. Read once a cell blanks a stored value. */
  defaults?: Values;
}

type Planning = ActionContext<unknown, unknown>;

const ROWS_AT_A_TIME = 2000;

/** Tells the rows from the other lines. A line that only names a stored row is a row. */
async function sortLines(
  context: Planning,
  layout: Layout,
  { lines: all }: Grid,
  { header, headless, columns, settled }: Reading,
): Promise<Pick<Plan, 'asides' | 'suspects' | 'leftOut'> & { lines: Line[] }> {
  const { limits } = internalsOf(context).runtime;
  const key = layout.options.key as string;
  const under = headless ? linesUnder(all.slice(header), -1, limits) : linesUnder(all, header, limits);
  if (under.length === 0) throw new UnreadableFile('no-rows');
  const found = findAsides(under, { form: layout.options.form, columns, key });
  const keys = found.asides.map(({ line, kind }) => (kind === 'note' ? shownText(line.cells[columns[key] ?? -1]) : ''));
  const stored = await rowsByName(context.db, layout, keys);
  const asides = found.asides.filter((_, place) => !stored[place]);
  const takenBack = new Set(settled?.takenBack);
  const leftOut = new Set(
    takenBack.has(EVERY_LINE) ? [] : asides.map(({ line }) => line).filter(({ number }) => !takenBack.has(number)),
  );
  return { asides, suspects: found.suspects, leftOut: leftOut.size, lines: under.filter((line) => !leftOut.has(line)) };
}

async function parentsOf(
  context: Planning,
  options: ImporterOptions,
  names: readonly string[],
): Promise<Plan['parents']> {
  const { fields } = layoutOf(options.table);
  const parents = new Map<string, Parents>();
  for (const name of names.filter((each) => parentOf(fields[each]))) {
    const rights = options.creates?.[name];
    const mayCreate = rights === true || (rights !== undefined && hasRights(context.user, listOf(rights)));
    parents.set(name, await Parents.load(fields[name] as Field, readerWithout(context), mayCreate));
  }
  return parents;
}

export async function planImport(
  context: Planning,
  options: ImporterOptions,
  grid: Grid,
  reading: Reading,
): Promise<Plan> {
  const layout = layoutOf(options.table);
  const key = layout.options.key as string;
  const { header, columns, settled: { conventions, values: given = {} } = {} } = reading;
  const reader = readerWithout(context);
  const { lines, ...sorted } = await sortLines(context, layout, grid, reading);
  const parents = await parentsOf(context, options, Object.keys({ ...columns, ...given }));
  const asWritten = { ...layout.fields, ...Object.fromEntries([...parents.keys()].map((name) => [name, text()])) };
  const width = grid.lines[header]?.cells.length ?? 0;
  const body = { lines, columns, separator: grid.separator, width, key, conventions };
  const table = await recordsOf(form(asWritten), body, reader);
  const plan: Plan = { added: [], changed: [], unchanged: [], faulty: [], parents, table, gaps: {}, ...sorted };
  const others = Object.entries(layout.fields).filter(([name]) => name !== key);
  const exported = others.filter(([name]) => !parents.has(name));
  const wordings = wordingsOf(context);
  const offers = new Offers();
  const firstLines = new Map<string, number>();

  /** A value that the visitor gives is for new rows. It never replaces what a stored row holds. */
  function fillGaps(texts: Texts, isStored: boolean): void {
    for (const [name, { required }] of others) {
      const sent = texts[name];
      if (sent ? sent[0] !== '' : isStored) continue;
      if (required || !isStored) plan.gaps[name] = (plan.gaps[name] ?? 0) + 1;
      const value = given[name];
      if (value === undefined) continue;
      if (isStored) delete texts[name];
      else texts[name] = [value];
    }
  }

  async function putDefaults(values: Values): Promise<void> {
    plan.defaults ??= await defaultsForBlanks(context.db, layout);
    for (const [name, value] of Object.entries(plan.defaults)) if (name in values) values[name] ??= value;
  }

  async function planRow(record: LineRecord, stored: StoredRow | undefined): Promise<void> {
    const line = record.line.number;
    const name = record.texts[key]?.[0]?.normalize('NFC') ?? '';
    const first = firstLines.get(name.toLowerCase());
    if (first) record.errors.push({ fields: [key], reason: new Fault('repeated-key', { line: first }) });
    else if (name) firstLines.set(name.toLowerCase(), line);
    if (stored) dropAsExported(record, stored, exported, columns, wordings);
    // A key finds its row whatever its case, and is not respelt by it.
    const texts = stored ? { ...record.texts, [key]: [String(stored[key])] } : { ...record.texts };
    fillGaps(texts, stored !== undefined);
    for (const [field, known] of parents) {
      const label = texts[field]?.[0];
      if (!label) continue;
      const found = await known.find(label);
      if ('reason' in found) record.errors.push({ fields: [field], reason: found.reason });
      texts[field] = 'id' in found ? [String(found.id)] : [];
    }
    const { values, errors } = await readOver(layout.bulkForm, texts, stored, reader, offers);
    if (stored && Object.values(values).includes(undefined)) await putDefaults(values);
    const changes = stored && changedFields(layout, stored, values);
    const only = (row: Values): Values =>
      Object.fromEntries((changes ?? []).map((field) => [field, row[field] ?? null]));
    const row = stored
      ? { line, key: String(stored[key]), values: only(values), stored: { ...only(stored), id: stored.id } }
      : { line, key: name, values };
    const isSound = errors.length + record.errors.length === 0;
    const reason = isSound && changes?.length !== 0 && layout.options.rules?.save && (await objectionOf(row, stored));
    if (!isSound || reason) plan.faulty.push({ record, errors: reason ? [{ fields: [], reason }] : errors });
    else (!changes ? plan.added : changes.length > 0 ? plan.changed : plan.unchanged).push(row);
  }

  /** The table's rule cannot be shown a reference to a row that is not made yet. It sees that row when it is written. */
  function objectionOf({ values }: PlannedRow, stored: StoredRow | undefined): Verdict {
    if ([...parents].some(([field, known]) => known.isToBeAdded(values[field]))) return undefined;
    return objectionTo(context, layout, { values, stored });
  }

  const { records } = table;
  for (let start = 0; start < records.length; start += ROWS_AT_A_TIME) {
    context.progress(start, records.length, '.checking');
    const chunk = records.slice(start, start + ROWS_AT_A_TIME);
    const stored = await rowsByName(
      context.db,
      layout,
      chunk.map(({ texts }) => texts[key]?.[0] ?? ''),
    );
    for (const [index, record] of chunk.entries()) {
      await planRow(record, stored[index]);
      if (index % 250 === 249) await breathe();
    }
  }
  // A category that only faulty rows name is not made when the sound ones are imported.
  if (plan.faulty.length > 0)
    for (const [field, known] of parents)
      known.keepOnly([...plan.added, ...plan.changed].map(({ values }) => values[field]));
  return plan;
}

/** Changes whenever what would be written does, or what it would replace. */
export function fingerprintOf({ added, changed, faulty, parents }: Plan): string {
  const hash = createHash('sha256').update(
    JSON.stringify([faulty.length, [...parents.values()].map(({ added }) => added)]),
  );
  for (const row of [...added, ...changed]) hash.update(JSON.stringify(row));
  return hash.digest('base64url');
}
