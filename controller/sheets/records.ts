import { setImmediate as breathe } from 'node:timers/promises';
import { type Limits, OverLimit } from '../common/limits.ts';
import { Fault, type Field, type Option, type Reader } from '../forms/field.ts';
import { fold } from '../forms/fold.ts';
import type { Form } from '../forms/form.ts';
import { kindOf } from '../forms/json.ts';
import { Offers } from '../forms/options.ts';
import type { InputError } from '../forms/read.ts';
import type { Texts } from '../forms/texts.ts';
import { type Wording, wordingsOf } from '../forms/wording.ts';
import { type Converter, dateConverter, marksShownBy, numberConverter, plainNumber } from './conventions.ts';
import { SCIENTIFIC } from './formulas.ts';
import { type Cell, type Grid, type Line, textOfCell } from './grid.ts';
import type { Columns } from './headers.ts';

export interface LineFault {
  line: number;
  /** The field's label. Absent when the line as a whole is at fault. */
  column: string | undefined;
  text: string;
  error: string;
}

/** One line, as the texts that a form would have sent. */
export interface LineRecord {
  line: Line;
  texts: Texts;
  errors: InputError[];
}

interface Body {
  /** The lines under the header. */
  lines: readonly Line[];
  columns: Columns;
  /** In a delimited file, how many cells the header has. A line with more has a separator too many. */
  width: number | undefined;
  /** For typed text, which has a language to settle doubts. */
  locale?: string;
}

const LONGEST_QUOTE = 80;
const LINES_AT_A_TIME = 500;
const ERROR_TEXT = /^#(N\/A|REF!|VALUE!|VALEUR!|DIV\/0!|NAME\?|NOM\?|NUM!|NULL!|#{2,})$/;

export const isNumeric = (field: Field): boolean => !field.options && ['integer', 'decimal'].includes(kindOf(field));

/** Choices and ticks are known by their values and by their labels in every language. */
async function wordsOf(name: string, field: Field, reader: Reader, wordings: readonly Wording[]): Promise<Converter> {
  const options: readonly Option[] = field.options
    ? await new Offers().load(field, {}, reader)
    : [
        { value: 'true', label: 'x' },
        { value: 'true', label: 'vrai' },
        { value: 'false', label: 'faux' },
      ];
  const labels = wordings.flatMap((wording): unknown[][] =>
    field.options
      ? options.map((option) => [wording.optionLabel(name, option), option.value])
      : [
          [wording.find('form.yes'), 'true'],
          [wording.find('form.no'), 'false'],
        ],
  );
  const all = [...options.map(({ value, label }) => [label ?? value, value]), ...labels];
  const words = new Map(all.map(([word, value]) => [fold(String(word)), String(value)]));
  return (text) => words.get(fold(text)) ?? text;
}

function cellReader(field: Field, convert: Converter): (cell: Cell | undefined) => string | Fault {
  const isText = kindOf(field) === 'string' && !field.display;
  return (cell) => {
    const text = textOfCell(cell);
    if (text === '') return text;
    const kind = typeof cell === 'object' ? cell.kind : undefined;
    if (kind === 'error' || ERROR_TEXT.test(text)) return new Fault('cell-error');
    if (kind === 'date' && isText) return new Fault('cell-date');
    if (isText && SCIENTIFIC.test(text)) return new Fault('cell-scientific');
    if (isNumeric(field) && SCIENTIFIC.test(text)) return new Fault('cell-exponent');
    if (kind === 'number' && isNumeric(field))
      return text.replace(/(\d+)\.(\d+)/, (_, whole, rest) => plainNumber(whole, rest));
    return convert(text);
  };
}

/** Every line's texts in plain form, with the faults that show before a form reads them. */
export async function recordsOf(form: Form, body: Body, reader: Reader): Promise<LineRecord[]> {
  const { lines, columns, width, locale } = body;
  const wordings = wordingsOf(reader);
  const present = Object.entries(columns).map(([name, index]) => ({ name, index, field: form.fields[name] as Field }));
  const written = (index: number): string[] =>
    lines.flatMap(({ cells: { [index]: cell } }) => (typeof cell === 'string' ? cell.trim() : []));
  const marks = new Map(
    present.filter(({ field }) => isNumeric(field)).map(({ name, index }) => [name, marksShownBy(written(index))]),
  );
  const everywhere = new Set([...marks.values()].flatMap((shown) => [...shown]));
  const converterOf = ({ name, index, field }: (typeof present)[number]): Converter | Promise<Converter> => {
    const own = marks.get(name);
    // A whole number with three decimals is hardly a sensible reading, so there the visitor's language may decide.
    if (own) return numberConverter(own, everywhere, kindOf(field) === 'integer' ? reader.locale : locale);
    if (field.display === 'date')
      return dateConverter(
        written(index),
        wordings.map(({ translator }) => translator.locale),
        locale,
      );
    return field.options || kindOf(field) === 'boolean' ? wordsOf(name, field, reader, wordings) : String;
  };
  const readers = [];
  for (const column of present) readers.push({ ...column, read: cellReader(column.field, await converterOf(column)) });

  // Some programs end every line with a separator.
  const allowed =
    width &&
    Math.max(
      width,
      lines.reduce((least, { cells }) => Math.min(least, cells.length), Number.POSITIVE_INFINITY),
    );
  const records: LineRecord[] = [];
  for (const line of lines) {
    const record: LineRecord = { line, texts: {}, errors: [] };
    if (allowed && (line.cells.length > allowed || line.cells.slice(width).some(textOfCell)))
      record.errors.push({
        fields: [],
        reason: new Fault('extra-cells', { count: line.cells.length, expected: width }),
      });
    for (const { name, index, field, read } of readers) {
      const text = read(line.cells[index]);
      if (text instanceof Fault) record.errors.push({ fields: [name], reason: text });
      record.texts[name] = text instanceof Fault ? [] : field.multiple ? text.split(',') : [text];
    }
    if (records.push(record) % LINES_AT_A_TIME === 0) await breathe();
  }
  return records;
}

/** A record's own errors, then those of the form that are not about the same cells, in words. */
export function faultsOf(
  record: LineRecord,
  found: readonly InputError[],
  form: Form,
  columns: Columns,
  wording: Wording,
): LineFault[] {
  const { line, errors } = record;
  const isNew = ({ fields }: InputError): boolean =>
    !errors.some((error) => error.fields.length === 0 || error.fields[0] === fields[0]);
  // Once the cells are out of step, nothing else about the line can be trusted.
  const shown = errors[0]?.fields.length === 0 ? errors.slice(0, 1) : [...errors, ...found.filter(isNew)];
  return shown.map((error) => {
    const [name] = error.fields;
    const text = name ? textOfCell(line.cells[columns[name] ?? -1]) : line.cells.map(textOfCell).join(' | ');
    return {
      line: line.number,
      column: name && wording.fieldLabel(name),
      text: text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE).toWellFormed()}…` : text,
      error: wording.error(error, form),
    };
  });
}

/** The lines under a header, less any repetition of it, as in files joined end to end. */
export function linesUnder(grid: Grid, header: number, { importRows }: Pick<Limits, 'importRows'>): Line[] {
  const titles = grid.lines[header]?.cells.map(textOfCell) ?? [];
  const isRepeated = ({ cells }: Line): boolean =>
    titles.length > 1 && titles.every((title, index) => title === textOfCell(cells[index]));
  const lines = grid.lines.slice(header + 1).filter((line) => !isRepeated(line));
  if (lines.length > importRows) throw new OverLimit('importRows');
  return lines;
}
