// Turns a table's lines into the texts that a form would have sent.

import { setImmediate as breathe } from 'node:timers/promises';
import { Fault, type Field, type Option, type Reader } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import { kindOf } from '../forms/json.ts';
import { Offers } from '../forms/options.ts';
import type { InputError } from '../forms/read.ts';
import type { Texts } from '../forms/texts.ts';
import { wordingsOf } from '../forms/wording.ts';
import { type CellRules, cellReader } from './cells.ts';
import { type ColumnReading, type Convention, type Doubt, isNumeric, isText, writtenIn } from './column.ts';
import { dateReading } from './column-dates.ts';
import { marksShownBy, numberReading } from './column-numbers.ts';
import { wordReading } from './column-words.ts';
import { type Cell, type Line, textOfCell } from './grid.ts';
import type { Columns } from './headers.ts';
import { itemsOf } from './lists.ts';
import { FLOATING, SCIENTIFIC, shortDateTest } from './mangled.ts';

/** One line, as the texts that a form would have sent. */
export interface LineRecord {
  line: Line;
  texts: Texts;
  errors: InputError[];
}

export interface Records {
  records: LineRecord[];
  columns: Columns;
  /** By field: the columns that have two readings, whether or not one was chosen. */
  doubts: Record<string, Doubt>;
  /** By field: what a choice offers. */
  offered: Record<string, readonly Option[]>;
  /** By field: how many numbers have more decimals than the sheet shows, and were read as shown. */
  rounded: Record<string, number>;
}

interface Body {
  /** The lines under the header. */
  lines: readonly Line[];
  columns: Columns;
  /** Of a delimited file: its separator, and how many cells the header has. A line with more has a separator too many. */
  separator: string | undefined;
  width: number;
  /** The field that rows are known by. */
  key?: string;
  /** The visitor typed the text, so their language settles doubts. */
  isTyped?: boolean;
  /** By field, what the visitor has said of a column with two readings. */
  conventions?: Readonly<Record<string, Convention>> | undefined;
}

const LINES_AT_A_TIME = 500;

/** A column of nothing but `Jan-24` is meant so, unless rows are known by it. */
function mangledIn(body: Body, name: string, index: number, languages: readonly string[]): CellRules['mangled'] {
  const isKey = name === body.key;
  const isShortDate = shortDateTest(languages);
  const isOutOfPlace = (test: (text: string) => boolean): ((text: string) => boolean) => {
    let isUsual: boolean | undefined;
    return (text) => {
      if (!body.separator || body.isTyped || !test(text)) return false;
      isUsual ??= !isKey && writtenIn(body.lines, index).every(test);
      return !isUsual;
    };
  };
  const [isDate, isFloating] = [isOutOfPlace(isShortDate), isOutOfPlace((text) => isKey && FLOATING.test(text))];
  return (text) => {
    if (SCIENTIFIC.test(text)) return new Fault('cell-scientific');
    if (isDate(text)) return new Fault('cell-date');
    return isFloating(text) ? new Fault('cell-floating') : undefined;
  };
}

async function readersOf(form: Form, body: Body, reader: Reader, result: Records) {
  const { lines, separator, isTyped = false, conventions } = body;
  const wordings = wordingsOf(reader);
  const languages = wordings.map(({ translator }) => translator.locale);
  const locale = wordings[0].translator.formatLocale;
  const present = Object.entries(body.columns).map(([name, index]) => {
    const field = form.fields[name] as Field;
    const written = isText(field) ? [] : writtenIn(lines, index);
    const texts = field.multiple ? written.flatMap(itemsOf) : written;
    return { name, index, field, texts, own: marksShownBy(isNumeric(field) ? texts : []) };
  });
  const everywhere = new Set(present.flatMap(({ own }) => [...own]));
  const readers = [];
  for (const { name, index, field, texts, own } of present) {
    const chosen = conventions?.[name];
    const offered = await new Offers().load(field, {}, reader);
    const keepsTime = field.display === 'datetime';
    let reading: ColumnReading = { convert: String };
    if (isNumeric(field))
      reading = numberReading({ field, texts, own, everywhere, separator, locale, isTyped, chosen });
    else if (field.display === 'date' || keepsTime)
      reading = dateReading({ texts, languages, locale: isTyped ? locale : undefined, chosen, keepsTime });
    else if (field.options || kindOf(field) === 'boolean') reading = wordReading(name, field, offered, wordings);
    if (reading.doubt) result.doubts[name] = reading.doubt;
    result.offered[name] = offered;
    const onRounded = (): void => {
      result.rounded[name] = (result.rounded[name] ?? 0) + 1;
    };
    const mangled = isText(field) ? mangledIn(body, name, index, languages) : () => undefined;
    readers.push({
      name,
      index,
      field,
      read: cellReader({ field, convert: reading.convert, offered, mangled, onRounded }),
    });
  }
  return readers;
}

/** The values of a cell that may hold several. */
const valuesIn = (cell: Cell | undefined): (Cell | undefined)[] =>
  typeof cell === 'object' && cell.kind !== 'text' ? [cell] : itemsOf(textOfCell(cell));

/** A cell holds a value in its plain form, which the control of a defined type may write in another way. */
const asTyped = ({ fromPlain }: Field, text: string | Fault): string | Fault =>
  fromPlain && text && typeof text === 'string' ? fromPlain(text) : text;

/** Every line's texts in plain form, with the faults that show before a form reads them. */
export async function recordsOf(form: Form, body: Body, reader: Reader): Promise<Records> {
  const { lines, columns, separator, width } = body;
  const result: Records = { records: [], columns, doubts: {}, offered: {}, rounded: {} };
  const readers = await readersOf(form, body, reader, result);
  // Some programs end every line with a separator.
  const shortest = lines.reduce((least, { cells }) => Math.min(least, cells.length), Number.POSITIVE_INFINITY);
  const allowed = Math.max(width, shortest);
  for (const line of lines) {
    const { cells } = line;
    const record: LineRecord = { line, texts: {}, errors: [] };
    if (separator && cells.length > width && (cells.length > allowed || cells.slice(width).some(textOfCell)))
      record.errors.push({ fields: [], reason: new Fault('extra-cells', { count: cells.length, expected: width }) });
    for (const { name, index, field, read } of readers) {
      const texts = field.multiple ? valuesIn(cells[index]).map(read) : [asTyped(field, read(cells[index]))];
      const fault = texts.find((text) => text instanceof Fault);
      if (fault) record.errors.push({ fields: [name], reason: fault });
      record.texts[name] = fault ? [] : (texts as string[]);
    }
    if (result.records.push(record) % LINES_AT_A_TIME === 0) await breathe();
  }
  return result;
}
