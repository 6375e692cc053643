import { cached } from '../i18n/cache.ts';
import { numberFormat } from '../i18n/format.ts';
import { Fault } from './field.ts';
import { plainNumerals } from './numerals.ts';

interface Marks {
  readonly decimal: string;
  readonly group: string;
}

const SPACE = /[\s'’]/g;
const LONGEST = 100;
/** Each has one meaning, wherever it is typed. */
const ARABIC_MARKS = /[٫٬]/;

const knownMarks = new Map<string, Marks>();

/** The marks that go with ASCII digits. A few locales have others for an amount beside its currency's sign. */
export function marksOf(locale: string, currency?: string): Marks {
  return cached(knownMarks, currency ? `${locale} ${currency}` : locale, () => {
    const style = currency ? ({ style: 'currency', currency } as const) : {};
    const format = numberFormat(locale, { ...style, numberingSystem: 'latn', minimumFractionDigits: 1 });
    const parts = format.formatToParts(1234567.8);
    const mark = (type: string): string => parts.find((part) => part.type === type)?.value ?? '';
    return { decimal: mark('decimal'), group: mark('group') };
  });
}

/** In thousands, or as in India: `1,00,000`. */
const isGrouped = (digits: string): boolean =>
  /^[1-9](?:\d{0,2}([ .,])\d{3}(\1\d{3})*|\d?(,\d\d)+,\d{3})$/.test(digits);

/**
 * Reads a typed number as exact digits. Either mark may be the decimal one, as long as the text has a single
 * sensible reading in the locale. `currency` is given if its sign was typed.
 */
export function readNumber(
  typed: string,
  locale: string,
  currency?: string,
): { negative: boolean; whole: string; fraction: string } | Fault {
  if (typed.length > LONGEST) return new Fault('number');
  const [, sign, body] = /^([+-]?) ?([\d., ]+)$/.exec(plainNumerals(typed).replace(SPACE, ' ')) ?? [];
  if (body === undefined) {
    if (!ARABIC_MARKS.test(typed)) return new Fault('number');
    return readNumber(typed.replaceAll('٫', '.').replaceAll('٬', ','), 'en');
  }

  let [, whole = body, mark, fraction = ''] = /^(.*)([.,])(\d*)$/.exec(body) ?? [];
  if (mark && isGrouped(body)) {
    const marks = marksOf(locale, currency);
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
  return { negative: sign === '-' && /[1-9]/.test(whole + fraction), whole, fraction };
}

/** Reads a number as a plain decimal with exactly so many places. It never rounds. */
export function readDecimal(typed: string, locale: string, places: number, currency?: string): string | Fault {
  const number = readNumber(typed, locale, currency);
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
