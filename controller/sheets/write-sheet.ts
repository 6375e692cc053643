import type { Context } from '../context/context.ts';
import type { Field, OptionValue, Values } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import { type Wording, wordingsOf } from '../forms/wording.ts';
import { formatLocaleOf } from '../i18n/translator.ts';
import { isNumeric, isText } from './column.ts';
import { guard } from './formulas.ts';
import { listText } from './lists.ts';
import { FLOATING, SCIENTIFIC, shortDateTest } from './mangled.ts';
import { CSV_TYPE, csvOf, decimalMarkOf } from './write-csv.ts';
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

export function plainText(name: string, field: Field, value: unknown, wording: Wording): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (field.plain && !field.multiple) return plainText(name, field.plain, value, wording);
  if (field.json) return field.format(value);
  if (typeof value === 'boolean') return wording.find(value ? 'form.yes' : 'form.no');
  if (Array.isArray(value)) return listText(value.map((item) => (field.multiple ? field.format(item) : String(item))));
  if (Array.isArray(field.options)) return wording.optionLabel(name, { value: value as OptionValue });
  return field.options ? String(value) : field.format(value);
}

function writersOf(fields: readonly Field[], wordings: readonly [Wording, ...Wording[]]): ((text: string) => string)[] {
  const decimal = decimalMarkOf(wordings[0].translator.formatLocale);
  const isShortDate = shortDateTest(wordings.map(({ translator }) => translator.locale));
  // Without an apostrophe, an import would take these for codes that a spreadsheet has spoilt.
  const keep = (text: string): string =>
    SCIENTIFIC.test(text) || FLOATING.test(text) || isShortDate(text) ? `'${text}` : guard(text);
  return fields.map((field) => {
    // A stored value need not fit its field: -Infinity would run as a formula.
    if (isNumeric(field) && !field.multiple)
      return (text) => (/^-?[\d.]+$/.test(text) ? text.replace('.', decimal) : guard(text));
    return isText(field) ? keep : guard;
  });
}

/** The media type and the streamed content of a table that imports again unchanged. */
export function writeSheet(
  context: Context,
  { name, format, form, rows }: SheetToWrite,
): { filename: string; type: string; body: AsyncIterable<string | Uint8Array> } {
  const wordings = wordingsOf(context);
  const [wording] = wordings;
  const columns = Object.entries(form.fields);
  const titles = columns.map(([each]) => wording.fieldLabel(each));
  const fields = Object.values(form.fields);
  async function* plain(): PlainRows {
    for await (const batch of Symbol.asyncIterator in rows ? rows : [rows])
      yield batch.map((row) => columns.map(([each, field]) => plainText(each, field, (row as Values)[each], wording)));
  }
  const filename = `${name}.${format}`;
  if (format === 'csv')
    return {
      filename,
      type: CSV_TYPE,
      body: csvOf(writersOf(fields, wordings), titles, plain(), formatLocaleOf(context)),
    };
  return {
    filename,
    type: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
    body: workbookOf(fields, titles, plain()),
  };
}
