import { marksOf } from '../forms/numbers.ts';
import { guard } from './formulas.ts';
import type { PlainRows } from './write-workbook.ts';

export const CSV_TYPE = 'text/csv; charset=utf-8';

export const decimalMarkOf = (locale: string): string => (marksOf(locale).decimal === ',' ? ',' : '.');

/** `writers` give each column's final text. One that has none is guarded. */
export async function* csvOf(
  writers: readonly ((text: string) => string)[],
  titles: readonly string[],
  batches: PlainRows,
  locale: string,
): AsyncGenerator<string> {
  const { stringify } = await import('csv-stringify/sync');
  // What a spreadsheet in that language opens without asking. Some split at either separator, so both are quoted.
  const delimiter = decimalMarkOf(locale) === ',' ? ';' : ',';
  const options = { delimiter, record_delimiter: '\r\n', quoted_match: /[\n\t;,]/ };
  yield `\uFEFF${stringify([titles.map(guard)], options)}`;
  for await (const rows of batches)
    yield stringify(
      rows.map((row) => row.map((text, column) => text && (writers[column] ?? guard)(text))),
      options,
    );
}
