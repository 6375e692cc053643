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
import type { ActionContext } from '../../machine/action.ts';
import { listOf } from '../../machine/declarations.ts';
import { hasRights } from '../../machine/rights.ts';
import { type Layout, layoutOf, parentOf, type StoredRow } from '../../repository/layout.ts';
import { rowsById, rowsByName } from '../../repository/reading.ts';
import { changedFields, insertRows, updateRows, type Write } from '../../repository/writing.ts';
import { type Grid, UnreadableFile } from '../../sheets/grid.ts';
import type { Columns } from '../../sheets/headers.ts';
import { type LineRecord, linesUnder, recordsOf } from '../../sheets/records.ts';
import type { ImporterOptions } from './options.ts';
import { Parents } from './parents.ts';

export interface PlannedRow {
  line: number;
  key: string;
  /** A whole new row, or the fields that change. A reference to a row still to be made is a negative number. */
  values: Values;
  /** The stored row's id, and what those fields hold now. */
  stored?: Values & { id: number };
}

export interface Plan {
  added: PlannedRow[];
  changed: PlannedRow[];
  unchanged: PlannedRow[];
  faulty: { record: LineRecord; errors: InputError[] }[];
  parents: Map<string, Parents>;
}

export interface Source {
  grid: Grid;
  /** The index of the header among the grid's lines. */
  header: number;
  /** That line is a row like the others. */
  headless?: boolean | undefined;
  columns: Columns;
}

const ROWS_AT_A_TIME = 2000;

export async function planImport(
  context: ActionContext<unknown, unknown>,
  options: ImporterOptions,
  source: Source,
): Promise<Plan> {
  const layout = layoutOf(options.table);
  const key = layout.options.key as string;
  const { grid, header, headless, columns } = source;
  const { limits } = internalsOf(context).runtime;
  const reader = readerWithout(context);
  const lines = headless
    ? linesUnder({ ...grid, lines: grid.lines.slice(header) }, -1, limits)
    : linesUnder(grid, header, limits);
  if (lines.length === 0) throw new UnreadableFile('no-rows');

  const plan: Plan = { added: [], changed: [], unchanged: [], faulty: [], parents: new Map() };
  for (const name of Object.keys(columns).filter((each) => parentOf(layout.fields[each]))) {
    const rights = options.creates?.[name];
    const mayCreate = rights === true || (rights !== undefined && hasRights(context.user, listOf(rights)));
    plan.parents.set(name, await Parents.load(layout.fields[name] as Field, reader, mayCreate));
  }
  const asWritten = { ...layout.fields, ...Object.fromEntries([...plan.parents.keys()].map((name) => [name, text()])) };
  const width = grid.isDelimited ? grid.lines[header]?.cells.length : undefined;
  const records = await recordsOf(form(asWritten), { lines, columns, width }, reader);
  const offers = new Offers();
  const firstLines = new Map<string, number>();

  async function planRow(record: LineRecord, stored: StoredRow | undefined): Promise<void> {
    const line = record.line.number;
    const name = record.texts[key]?.[0]?.normalize('NFC') ?? '';
    const first = firstLines.get(name.toLowerCase());
    if (first) record.errors.push({ fields: [key], reason: new Fault('repeated-key', { line: first }) });
    else if (name) firstLines.set(name.toLowerCase(), line);
    // A key finds its row whatever its case, and is not respelt by it.
    const texts = stored ? { ...record.texts, [key]: [String(stored[key])] } : { ...record.texts };
    for (const [field, parents] of plan.parents) {
      const id = await parents.idOf(texts[field]?.[0]);
      if (typeof id === 'object') record.errors.push({ fields: [field], reason: id });
      texts[field] = typeof id === 'number' ? [String(id)] : [];
    }
    const { values, errors } = await readOver(layout.bulkForm, texts, stored, reader, offers);
    if (errors.length + record.errors.length > 0) plan.faulty.push({ record, errors });
    else if (!stored) plan.added.push({ line, key: name, values });
    else {
      const changes = changedFields(layout, stored, values);
      const only = (row: Values): Values => Object.fromEntries(changes.map((field) => [field, row[field] ?? null]));
      const row = { line, key: String(stored[key]), values: only(values), stored: { ...only(stored), id: stored.id } };
      (changes.length > 0 ? plan.changed : plan.unchanged).push(row);
    }
  }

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

/** Writes a plan. False, with nothing written, if a row has changed since it was made. */
export function applyPlan(context: ActionContext<unknown, unknown>, layout: Layout, plan: Plan): Promise<boolean> {
  return context.db.atomically(async (db) => {
    const locked = await rowsById(
      db,
      layout,
      plan.changed.map(({ stored }) => stored?.id),
      true,
    );
    const isAsPlanned = ({ stored }: PlannedRow): boolean => {
      const row = locked.get(stored?.id as number);
      return row !== undefined && changedFields(layout, row, stored as Values).length === 0;
    };
    if (!plan.changed.every(isAsPlanned)) return false;

    for (const parents of plan.parents.values()) await parents.insert(db);
    const writeOf = ({ line, key, values, stored }: PlannedRow): Write => {
      const row: Values = { ...(stored && locked.get(stored.id)), ...values };
      for (const [field, parents] of plan.parents) row[field] = parents.storedId(row[field]);
      return { item: `/${line}`, name: key, values: row };
    };
    let done = 0;
    const onProgress = (rows: number): void => {
      done += rows;
      context.progress(done, plan.added.length + plan.changed.length, '.saving');
    };
    const fields = [...new Set(plan.changed.flatMap(({ values }) => Object.keys(values)))];
    await updateRows(db, layout, plan.changed.map(writeOf), fields, onProgress);
    await insertRows(db, layout, plan.added.map(writeOf), onProgress);
    return true;
  });
}
