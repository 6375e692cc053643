// Reads a grid as rows of a form, with no one to ask: a doubt is a fault.

import { setImmediate as breathe } from 'node:timers/promises';
import { internalsOf } from '../context/internals.ts';
import type { Reader } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import { Offers } from '../forms/options.ts';
import { readForm } from '../forms/read.ts';
import { wordingsOf } from '../forms/wording.ts';
import { type Aside, findAsides, linesUnder } from './asides.ts';
import { isNumeric } from './column.ts';
import { faultsOf, faultText, type LineFault } from './faults.ts';
import { bestScore, type Grid, type Line, TITLE_LINES, textOfCell, UnreadableFile } from './grid.ts';
import type { Columns, HeaderNames } from './headers.ts';
import { recordsOf } from './records.ts';

export interface FormRows<Row> {
  rows: Row[];
  /** The index of the header among the grid's lines; -1 if there is none. */
  header: number;
  columns: Columns;
  asides: Aside[];
  suspects: Line[];
  rounded: Record<string, number>;
}

const MOST_LISTED = 20;

/** A header that names too few fields to be sure of still shows by having words only, above lines with figures. */
function headerOf({ lines }: Grid, { fields }: Form, headers: HeaderNames): number {
  const all = Object.values(fields);
  const best = bestScore(lines, headers.score);
  const found = headers.find(lines);
  if (best >= Math.min(2, all.length)) return found;
  const figures = all.filter((field) => field.required && (isNumeric(field) || field.display === 'date')).length;
  const hasDigits = ({ cells }: Line): boolean => cells.some((cell) => /\p{Nd}/u.test(textOfCell(cell)));
  const line = lines[found];
  if (!line || figures < (best > 0 ? 1 : 2) || line.cells.filter(textOfCell).length < 2) return -1;
  const isWords = best > 0 ? line.cells.every((cell) => !/^[^\p{L}]+$/u.test(textOfCell(cell))) : !hasDigits(line);
  return isWords && lines.slice(found + 1, found + TITLE_LINES).some(hasDigits) ? found : -1;
}

/** The columns are those that a header names or, with no header, the form's fields in order. */
export async function readRows<Row>(
  grid: Grid,
  form: Form<Row>,
  headers: HeaderNames,
  reader: Reader,
  isTyped: boolean,
): Promise<FormRows<Row>> {
  const names = Object.keys(form.fields);
  const [wording] = wordingsOf(reader);
  const header = headerOf(grid, form, headers);
  const titles = grid.lines[header];
  const { columns, contested } = titles
    ? headers.match(titles)
    : { columns: Object.fromEntries(names.map((name, index) => [name, index])), contested: [] };
  const lacking = names.filter(
    (name) => contested.includes(name) || (form.fields[name]?.required && !(name in columns)),
  );
  if (lacking.length > 0)
    throw new UnreadableFile('columns', { names: lacking.map((name) => wording.fieldLabel(name)).join(', ') });
  const under = linesUnder(grid.lines, header, internalsOf(reader).runtime.limits);
  if (under.length === 0) throw new UnreadableFile('no-rows');
  // A field has no way to say what it left out, and typed text is there to be corrected.
  const { asides, suspects } = isTyped
    ? { asides: [], suspects: [] }
    : findAsides(under, { form, columns, isCautious: true });
  const leftOut = new Set(asides.map(({ line }) => line));
  const lines = under.filter((line) => !leftOut.has(line));

  const width = titles?.cells.length ?? names.length;
  const table = await recordsOf(form, { lines, columns, separator: grid.separator, width, isTyped }, reader);
  const offers = new Offers();
  const rows: Row[] = [];
  const faults: LineFault[] = [];
  for (const record of table.records) {
    const { values, errors } = await readForm(form, record.texts, reader, offers);
    faults.push(...faultsOf(record, errors, form, table, wording));
    if (rows.push(values as Row) % 500 === 0) await breathe();
  }
  if (faults.length === 0) return { rows, header, columns, asides, suspects, rounded: table.rounded };
  const listed = faults.slice(0, MOST_LISTED).map((fault) => faultText(fault, wording));
  throw new UnreadableFile('faults', { faults: listed.join('\n'), more: faults.length - listed.length });
}
