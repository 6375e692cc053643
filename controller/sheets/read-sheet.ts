import type { Context, Upload } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import type { Form } from '../forms/form.ts';
import { readerWithout } from '../forms/json.ts';
import { type Wording, wordingsOf } from '../forms/wording.ts';
import type { Message, MessageValues } from '../i18n/catalogue.ts';
import { USUAL_PAGE } from './code-pages.ts';
import { type FormRows, readRows } from './form-rows.ts';
import { columnLetters, type Grid, sampleOf, shortened, textOfCell, UnreadableFile } from './grid.ts';
import { HeaderNames } from './headers.ts';
import { openGrid } from './open.ts';

/** What a file holds that is not in the rows. */
export interface LeftOut {
  sheets: string[];
  /** By heading, or by letter if a column has none. */
  columns: string[];
  /** Titles above the header, totals, headings and notes. */
  lines: { line: number; text: string }[];
}

export interface Sheet<Row> {
  /** Empty if there is an error. */
  rows: Row[];
  /** Why the file cannot be read, or its faults line by line: ready for `refuse`. */
  error: Message | undefined;
  leftOut: LeftOut;
  /** What was left out or is in doubt, in words: ready for an outcome's `warning`. */
  warning: Message | undefined;
}

const MOST_NAMED = 10;

function leftOutOf({ lines, origin }: Grid, { header, columns, asides }: FormRows<unknown>): LeftOut {
  const filled = new Set<number>();
  for (const { cells } of lines.slice(header + 1))
    for (const [index, cell] of cells.entries()) if (textOfCell(cell)) filled.add(index);
  for (const index of Object.values(columns)) filled.delete(index);
  const others = (origin.sheets ?? []).map(({ name }) => name).filter((name) => name !== origin.sheet);
  return {
    sheets: [...others, ...(origin.hiddenSheets ?? [])],
    columns: [...filled]
      .sort((a, b) => a - b)
      .map((index) => textOfCell(lines[header]?.cells[index]) || columnLetters(index)),
    lines: [...lines.slice(0, Math.max(header, 0)), ...asides.map(({ line }) => line)].map((line) => ({
      line: line.number,
      text: sampleOf(line),
    })),
  };
}

function warningOf(grid: Grid, read: FormRows<unknown>, leftOut: LeftOut, wording: Wording): Message | undefined {
  const say = (key: string, values: MessageValues): string => wording.message([`handrail.sheets.${key}`, values]);
  const list = (key: string, names: readonly string[]): string[] => {
    const named = names
      .slice(0, MOST_NAMED)
      .map(shortened)
      .concat(names.length > MOST_NAMED ? '…' : []);
    return names.length > 0 ? [say(key, { names: named.join(', '), count: names.length })] : [];
  };
  const { encoding, encodings } = grid.origin;
  const sample = encodings?.find(({ name }) => name === encoding)?.sample;
  const sentences = [
    ...list('left-sheets', leftOut.sheets),
    ...list('left-columns', leftOut.columns),
    ...list(
      'left-lines',
      leftOut.lines.slice(0, MOST_NAMED + 1).map((line) => say('line', line)),
    ),
    ...list(
      'maybe-totals',
      read.suspects.map(({ number }) => String(number)),
    ),
    ...list(
      'hidden-lines',
      grid.lines.filter(({ hidden }) => hidden).map(({ number }) => String(number)),
    ),
    ...list(
      'rounded',
      Object.keys(read.rounded).map((name) => wording.fieldLabel(name)),
    ),
  ];
  if (encoding && (grid.isUnsure || encoding !== USUAL_PAGE))
    sentences.push(say('read-as', { encoding: say(`encodings.${encoding}`, {}), sample }));
  return sentences.length > 0 ? ['handrail.errors.worded', { text: sentences.join(' ') }] : undefined;
}

/**
 * Reads an uploaded CSV or XLSX file, each line of it as the given form.
 *
 * @example
 * const { rows, error, warning } = await readSheet(context, context.input.file, householdForm);
 * if (error) return refuse({ file: error });
 */
export async function readSheet<Row>(context: Context, upload: Upload, form: Form<Row>): Promise<Sheet<Row>> {
  const wordings = wordingsOf(context);
  const headers = new HeaderNames(form, wordings);
  try {
    const grid = await openGrid(await context.readUpload(upload), internalsOf(context).runtime.limits, headers.score);
    const read = await readRows(grid, form, headers, readerWithout(context), false);
    const leftOut = leftOutOf(grid, read);
    return { rows: read.rows, error: undefined, leftOut, warning: warningOf(grid, read, leftOut, wordings[0]) };
  } catch (error) {
    if (!(error instanceof UnreadableFile)) throw error;
    return { rows: [], error: error.reason, leftOut: { sheets: [], columns: [], lines: [] }, warning: undefined };
  }
}
