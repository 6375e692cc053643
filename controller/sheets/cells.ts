// One cell, read for one field: a text field gets what the sheet shows, and a number field gets the number.

import { Fault, type Field, type Option } from '../forms/field.ts';
import { digitsOf } from './cell-formats.ts';
import { type Converter, isNumeric, isText } from './column.ts';
import { placesOf, plainNumber } from './column-numbers.ts';
import { type Cell, shownText, type TypedCell, textOfCell } from './grid.ts';
import { SCIENTIFIC } from './mangled.ts';

const ERROR_TEXT = /^#(N\/A|REF!|VALUE!|VALEUR!|DIV\/0!|NAME\?|NOM\?|NUM!|NULL!|#{2,})$/;
/** Binary arithmetic is off by about this much: 100.1 - 100 gives 0.0999999999999943. */
const NOISE = 1e-9;

export interface CellRules {
  field: Field;
  convert: Converter;
  offered: readonly Option[];
  /** The fault of a text that a spreadsheet has made of a code. */
  mangled(text: string): Fault | undefined;
  /** Told of each number that has more decimals than it shows. */
  onRounded(): void;
}

/** Half away from zero, and by the decimal digits: 1.005 gives 1.01. */
function rounded(value: number, places: number): string {
  const scaled = Math.round(Number(digitsOf(Math.abs(value) * 10 ** places)));
  return ((Math.sign(value) * scaled) / 10 ** places).toFixed(places);
}

function numberOf({ text, value = 0, format, formula }: TypedCell, { field, onRounded }: CellRules): string | Fault {
  if (format?.kind === 'percent')
    return new Fault('cell-percent', { text, whole: text.slice(0, -1), fraction: digitsOf(value) });
  const places = placesOf(field);
  const near = Number.isInteger(value) ? String(value) : rounded(value, places);
  const isExact = Math.abs(Number(near) - Number(digitsOf(value))) < Math.min(NOISE, 10 ** -(places + 3));
  const isShown = !isExact && format?.places === places;
  if (isShown) onRounded();
  else if (!isExact && formula) return new Fault('cell-formula', { formula, value: digitsOf(value), places });
  if (!isExact && !isShown) return new Fault(places > 0 ? 'places' : 'integer', { places });
  const plain = plainNumber(...(near.split('.') as [string, string?]));
  // In any other column, three capitals are as likely to be a unit: KGS.
  return field.currency && format?.currency ? `${plain} ${format.currency}` : plain;
}

/** A workbook keeps a day and a time in one number, and may show either alone. */
function dateOf({ text, format }: TypedCell, { field, convert }: CellRules): string | Fault {
  const [day = '', time] = text.split(' ');
  if (field.display === 'time') return format?.kind === 'time' && day > '1905' ? (time ?? '00:00') : text;
  return convert(field.display === 'date' && format?.kind === 'date' ? day : text);
}

export function cellReader(rules: CellRules): (cell: Cell | undefined) => string | Fault {
  const { field, convert, offered, mangled } = rules;
  const [wantsText, wantsNumber] = [isText(field), isNumeric(field)];
  return (cell) => {
    const text = textOfCell(cell);
    if (text === '') return text;
    if (typeof cell !== 'object') {
      if (ERROR_TEXT.test(text)) return new Fault('cell-error');
      if (wantsText) return mangled(text) ?? convert(text);
      return wantsNumber && SCIENTIFIC.test(text) ? new Fault('cell-exponent') : convert(text);
    }
    if (cell.kind === 'error') return new Fault('cell-error');
    if (cell.kind === 'date') {
      if (wantsText) return new Fault('cell-date');
      return wantsNumber ? new Fault('cell-date-for-number') : dateOf(cell, rules);
    }
    if (cell.kind === 'number' && wantsNumber) return numberOf(cell, rules);
    if (wantsText) return convert(shownText(cell));
    if (field.json) return text;
    // A choice may be known by what the sheet shows, or by the number behind it.
    const shown = offered.length > 0 && convert(shownText(cell));
    return offered.some(({ value }) => String(value) === shown) ? String(shown) : convert(text);
  };
}
