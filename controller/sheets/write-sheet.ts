import type { Context } from '../context/context.ts';
import type { Field, OptionValue, Values } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import { marksOf } from '../forms/numbers.ts';
import { type Wording, wordingsOf } from '../forms/wording.ts';
import { guard } from './formulas.ts';
import { isNumeric } from './records.ts';
import { type PlainRows, workbookOf } from './write-workbook.ts';

export const SHEET_FORMATS = ['csv', 'xlsx'] as const;

export interface SheetToWrite {
  /** The file's name, less its ending. */
  name: string;
  format: (typeof SHEET_FORMATS)[number];
  /** A column for each field, headed by its label. */
  form: Form;
  /** Rows, or batches of rows such as `db.batches` gives, which are streamed. */
  rows: readonly object[] | AsyncIterable<readonly object[]>;
}

function plainText(name: string, field: Field, value: unknown, wording: Wording): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value === 'boolean') return wording.find(value ? 'form.yes' : 'form.no');
  if (Array.isArray(value)) return value.join(', ');
  if (Array.isArray(field.options)) return wording.optionLabel(name, { value: value as OptionValue });
  return field.options ? String(value) : field.format(value);
}

async function* csvOf(
  fields: readonly Field[],
  titles: string[],
  batches: PlainRows,
  locale: string,
): AsyncGenerator<string> {
  const { stringify } = await import('csv-stringify/sync');
  const { decimal } = marksOf(locale);
  // What a spreadsheet in that language opens without asking. Some split at either separator, so both are quoted.
  const options = { delimiter: decimal === ',' ? ';' : ',', record_delimiter: '\r\n', quoted_match: /[\n\t;,]/ };
  const writers = fields.map((field) => (isNumeric(field) ? (text: string) => text.replace('.', decimal) : guard));
  yield `\uFEFF${stringify([titles.map(guard)], options)}`;
  for await (const rows of batches)
    yield stringify(
      rows.map((row) => row.map((text, column) => text && writers[column]?.(text))),
      options,
    );
}

/** The media type and the streamed content of a table that imports again unchanged. */
export function writeSheet(
  context: Context,
  { name, format, form, rows }: SheetToWrite,
): { filename: string; type: string; body: AsyncIterable<string | Uint8Array> } {
  const [wording] = wordingsOf(context);
  const columns = Object.entries(form.fields);
  const titles = columns.map(([each]) => wording.fieldLabel(each));
  const fields = Object.values(form.fields);
  async function* plain(): PlainRows {
    for await (const batch of Symbol.asyncIterator in rows ? rows : [rows])
      yield batch.map((row) => columns.map(([each, field]) => plainText(each, field, (row as Values)[each], wording)));
  }
  const filename = `${name}.${format}`;
  if (format === 'csv')
    return { filename, type: 'text/csv; charset=utf-8', body: csvOf(fields, titles, plain(), context.locale) };
  return {
    filename,
    type: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
    body: workbookOf(fields, titles, plain()),
  };
}
