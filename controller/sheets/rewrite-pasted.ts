// Pasted lines are read in the visitor's language where their columns show no convention of their own. When that
// language changes, such cells are written again so that they keep their meaning.

import { Fault, type Field } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import { rewriteText } from '../forms/rewrite.ts';
import { type Converter, isNumeric } from './column.ts';
import { dateReading } from './column-dates.ts';
import { marksShownBy } from './column-numbers.ts';

const CELL_OR_SEPARATOR = / *"[^"]*(?:""[^"]*)*" *(?=[;\t\r\n]|$)|[^;\t\r\n]+|[;\t\r\n]/g;
const DATE = /^\p{Nd}{1,2}[./-]\p{Nd}{1,2}[./-]\p{Nd}{4}/u;
const AMOUNT = /^\P{L}+(\p{Lu}{3})?$/u;

const hasDigit = (text: string): boolean => /\p{Nd}/u.test(text);
const isDate = ({ display }: Field): boolean => display === 'date' || display === 'datetime';
const bare = (cell: string): string => cell.trim().replace(/^"(.*)"$/, '$1');

/** With no header, fields are in order. A header cannot be read here, so then a column is known by its looks. */
function fieldFor(
  fields: readonly Field[],
  index: number,
  texts: readonly string[],
  hasHeader: boolean,
): Field | undefined {
  if (!hasHeader) return fields[index];
  if (texts.some((text) => DATE.test(text))) return fields.find(isDate);
  const numeric = texts.every((text) => AMOUNT.test(text)) ? fields.filter(isNumeric) : [];
  return numeric.find((field) => field === fields[index]) ?? numeric[0];
}

export function rewritePasted(row: Form, typed: string, from: string, to: string): string {
  let column = 0;
  const cells = (typed.match(CELL_OR_SEPARATOR) ?? []).map((text) => {
    if (text === '\n') column = 0;
    else if (text === ';' || text === '\t') column++;
    return { text, column };
  });
  const hasHeader = !hasDigit(typed.trimStart().split('\n', 1)[0] ?? '');
  const byColumn = new Map<number, string[]>();
  for (const { text, column } of cells.filter((cell) => hasDigit(cell.text))) {
    if (!byColumn.has(column)) byColumn.set(column, []);
    byColumn.get(column)?.push(bare(text));
  }
  const columns = [...byColumn].flatMap(([index, texts]) => {
    const field = fieldFor(Object.values(row.fields), index, texts, hasHeader);
    return field ? { index, texts, field } : [];
  });
  const showsMark = columns.some(({ field, texts }) => isNumeric(field) && marksShownBy(texts).size > 0);
  const rewriters = new Map<number, Converter>();
  for (const { index, texts, field } of columns) {
    const dates = { texts, languages: [from], chosen: undefined, keepsTime: true };
    if (isDate(field) && dateReading({ ...dates, locale: undefined }).doubt)
      rewriters.set(index, dateReading({ ...dates, locale: from }).convert);
    else if (isNumeric(field) && !showsMark)
      rewriters.set(index, (text) => (/[.,]/.test(text) ? rewriteText(field, text, from, to) : text));
  }
  return cells
    .map(({ text, column }) => {
      const written = hasDigit(text) ? rewriters.get(column)?.(bare(text)) : undefined;
      return written === undefined || written instanceof Fault ? text : text.replace(bare(text), () => written);
    })
    .join('');
}
