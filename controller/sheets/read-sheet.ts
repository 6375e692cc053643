import { setImmediate as breathe } from 'node:timers/promises';
import type { Context, Upload } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import { type Check, common, Fault, type Field, type Reader, type Values } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import { readerWithout } from '../forms/json.ts';
import { Offers } from '../forms/options.ts';
import { readForm } from '../forms/read.ts';
import { parseText } from '../forms/text-fields.ts';
import { writeForm } from '../forms/texts.ts';
import { wordingsOf } from '../forms/wording.ts';
import type { Message } from '../i18n/catalogue.ts';
import { readDelimited } from './delimited.ts';
import { guard } from './formulas.ts';
import { bestScore, type Grid, UnreadableFile } from './grid.ts';
import { HeaderNames } from './headers.ts';
import { openGrid } from './open.ts';
import { faultsOf, type LineFault, linesUnder, recordsOf } from './records.ts';

export interface Sheet<Row> {
  /** Empty if there is an error. */
  rows: Row[];
  /** Why the file cannot be read, or its faults line by line: ready for `refuse`. */
  error: Message | undefined;
}

const MOST_LISTED = 20;

/** The columns are those that a header names or, with no header, the form's fields in order. */
async function rowsOf<Row>(
  grid: Grid,
  form: Form<Row>,
  headers: HeaderNames,
  reader: Reader,
  locale?: string,
): Promise<Row[]> {
  const names = Object.keys(form.fields);
  const [wording] = wordingsOf(reader);
  const header = bestScore(grid.lines, headers.score) >= Math.min(2, names.length) ? headers.find(grid.lines) : -1;
  const titles = grid.lines[header];
  const { columns, contested } = titles
    ? headers.match(titles)
    : { columns: Object.fromEntries(names.map((name, index) => [name, index])), contested: [] };
  const lacking = names.filter(
    (name) => contested.includes(name) || (form.fields[name]?.required && !(name in columns)),
  );
  if (lacking.length > 0)
    throw new UnreadableFile('columns', { names: lacking.map((name) => wording.fieldLabel(name)).join(', ') });
  const lines = linesUnder(grid, header, internalsOf(reader).runtime.limits);
  if (lines.length === 0) throw new UnreadableFile('no-rows');

  const width = grid.isDelimited ? (titles?.cells.length ?? names.length) : undefined;
  const offers = new Offers();
  const rows: Row[] = [];
  const faults: LineFault[] = [];
  for (const record of await recordsOf(form, { lines, columns, width, locale }, reader)) {
    const { values, errors } = await readForm(form, record.texts, reader, offers);
    faults.push(...faultsOf(record, errors, form, columns, wording));
    if (rows.push(values as Row) % 500 === 0) await breathe();
  }
  if (faults.length === 0) return rows;
  const listed = faults
    .slice(0, MOST_LISTED)
    .map((fault) => wording.message([`handrail.sheets.${fault.column ? 'cell' : 'line'}-fault`, { ...fault }]));
  throw new UnreadableFile('faults', { faults: listed.join('\n'), more: faults.length - listed.length });
}

async function orError<Row>(read: () => Promise<Row[]>): Promise<Sheet<Row>> {
  try {
    return { rows: await read(), error: undefined };
  } catch (error) {
    if (!(error instanceof UnreadableFile)) throw error;
    return { rows: [], error: error.reason };
  }
}

/**
 * Reads an uploaded CSV or XLSX file, each line of it as the given form.
 *
 * @example
 * const { rows, error } = await readSheet(context, context.input.file, householdForm);
 * if (error) return refuse({ file: error });
 */
export function readSheet<Row>(context: Context, upload: Upload, form: Form<Row>): Promise<Sheet<Row>> {
  const headers = new HeaderNames(form, wordingsOf(context));
  return orError(async () => {
    const grid = await openGrid(await context.readUpload(upload), internalsOf(context).runtime.limits, headers.score);
    return rowsOf(grid, form, headers, readerWithout(context));
  });
}

const quotedIfNeeded = (cell: string): string => (/[;"\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);

const QUOTED = /^"([^"]|"")*"$/;

const withSemicolons = (tabbed: string): string =>
  tabbed
    .trimEnd()
    .split('\t')
    .map((cell) => (QUOTED.test(cell) ? cell : quotedIfNeeded(cell)))
    .join(';');

/** A text area with one row on each line, as pasted from a spreadsheet: a tab or a semicolon between its values. With no `min` it may be empty. */
export function pasted<Row>(
  row: Form<Row>,
  options: { min?: number; max?: number; check?: Check<NoInfer<Row>[]> } = {},
): Field<NoInfer<Row>[]> {
  const lineOf = (values: Values, locale?: string): string =>
    Object.values(writeForm(row, values, locale))
      .map(([text = '']) => quotedIfNeeded(guard(text)))
      .join('; ');
  return {
    ...common({ check: options.check, default: options.min ? undefined : [] }),
    control: 'textarea',
    attributes: { spellcheck: 'false' },
    schema: { type: 'array', minItems: options.min, maxItems: options.max },
    parse: (typed) => parseText(typed, true),
    async resolve(text: string, reader) {
      const headers = new HeaderNames(row, wordingsOf(reader));
      const { limits } = internalsOf(reader).runtime;
      // Lines pasted from a spreadsheet and lines typed after them may well be mixed.
      const even = text.replace(/^.*\t.*$/gm, withSemicolons);
      const { rows, error } = await orError(async () =>
        rowsOf(
          await readDelimited(even, { limits, score: headers.score, separators: [';'] }),
          row,
          headers,
          reader,
          reader.locale,
        ),
      );
      if (!error) return rows;
      // A comma is not taken for one: it would cut `12,000` in two.
      const lacksSeparator =
        !even.includes(';') && Object.values(row.fields).filter(({ required }) => required).length > 1;
      return lacksSeparator ? new Fault('no-separator') : new Fault('worded', { text: reader.t(error) });
    },
    format: (value, locale) => ([value].flat() as Values[]).map((values) => lineOf(values, locale)).join('\n'),
  };
}
