import { numberFormat } from '../i18n/format.ts';
import { Fault } from './field.ts';

const SPACE = /[\s'’]/g;
const LONGEST = 100;

export function marksOf(locale: string): { decimal: string; group: string } {
  const parts = numberFormat(locale).formatToParts(12345.6);
  const mark = (type: string): string => parts.find((part) => part.type === type)?.value ?? '';
  return { decimal: mark('decimal'), group: mark('group') };
}

const isGrouped = (digits: string): boolean => /^[1-9]\d{0,2}([ .,])\d{3}(\1\d{3})*$/.test(digits);

/**
 * Reads a typed number as exact digits. Either mark may be the decimal one, as long as the text has a single
 * sensible reading in the locale.
 */
export function readNumber(
  typed: string,
  locale: string,
): { negative: boolean; whole: string; fraction: string } | Fault {
  const [, sign, body] = (typed.length <= LONGEST && /^([+−-]?) ?([\d., ]+)$/.exec(typed.replace(SPACE, ' '))) || [];
  if (body === undefined) return new Fault('number');

  let [, whole = body, mark, fraction = ''] = /^(.*)([.,])(\d*)$/.exec(body) ?? [];
  if (mark && isGrouped(body)) {
    const marks = marksOf(locale);
    if (whole.includes(mark) || mark === marks.group) [whole, fraction] = [body, ''];
    else if (mark !== marks.decimal) {
      return new Fault('ambiguous', {
        text: typed,
        grouped: whole + fraction,
        decimal: whole + marks.decimal + fraction,
      });
    }
  } else if (mark && whole.includes(mark)) return new Fault('number');

  if (!(isGrouped(whole) || /^\d*$/.test(whole)) || whole + fraction === '') return new Fault('number');
  whole = whole.replace(/\D/g, '').replace(/^0+/, '') || '0';
  return { negative: sign !== '' && sign !== '+' && /[1-9]/.test(whole + fraction), whole, fraction };
}

/** Reads a number as a plain decimal with exactly so many places. It never rounds. */
export function readDecimal(typed: string, locale: string, places: number): string | Fault {
  const number = readNumber(typed, locale);
  if (number instanceof Fault) return number;
  const fraction = number.fraction.replace(/0+$/, '');
  if (fraction.length > places) return new Fault('places', { places });
  return `${number.negative ? '-' : ''}${number.whole}${places ? `.${fraction.padEnd(places, '0')}` : ''}`;
}

/** Compares plain decimals exactly. */
export function compareDecimals(a: string, b: string): number {
  // Rounding to doubles keeps the order, so only a tie needs the digits.
  const rough = Math.sign(Number(a) - Number(b));
  if (rough) return rough;
  const scaled = (text: string): bigint => {
    const [whole, fraction = ''] = text.split('.');
    return BigInt(whole + fraction.padEnd(a.length + b.length, '0'));
  };
  return Math.sign(Number(scaled(a) - scaled(b)));
}
