// A file has no language. How a column writes its numbers and dates is decided from all of its values.

import { readDate } from '../forms/dates.ts';
import { Fault } from '../forms/field.ts';
import { marksOf, readNumber } from '../forms/numbers.ts';

type Mark = '.' | ',';
/** Gives a cell's text in the plain form that every locale reads. */
export type Converter = (text: string) => string | Fault;

const NUMBER = /[\d.,](?:[\d.,\s'’]*\d)?/;
const EITHER_WAY = /^[1-9]\d{0,2}([.,])\d{3}$/;
/** Locales that stand for the two conventions. */
const LOCALES = { '.': 'en', ',': 'de' } as const;
const other = (mark: string): Mark => (mark === '.' ? ',' : '.');
const digitsOf = (text: string): string => NUMBER.exec(text)?.[0] ?? '';

/** The decimal mark that a number cannot but have been written with. */
function markShownBy(text: string): Mark | undefined {
  const digits = digitsOf(text);
  const last = /([.,])\d*$/.exec(digits)?.[1] as Mark | undefined;
  if (!last || EITHER_WAY.test(digits)) return undefined;
  return digits.indexOf(last) === digits.lastIndexOf(last) ? last : other(last);
}

export const marksShownBy = (texts: readonly string[]): Set<Mark> =>
  new Set(texts.flatMap((text) => markShownBy(text) ?? []));

/**
 * `1,234` takes the column's own convention. Failing that, its mark groups thousands if the other columns, or
 * `locale`, say so. It is never taken for a decimal mark on such hearsay.
 */
export function numberConverter(
  own: ReadonlySet<Mark>,
  elsewhere: ReadonlySet<Mark>,
  locale: string | undefined,
): Converter {
  const markFor = (found: string): Mark | undefined => {
    if (own.size > 0) return own.size === 1 ? [...own][0] : undefined;
    const groups = elsewhere.size > 0 ? !elsewhere.has(found as Mark) : locale && marksOf(locale).group === found;
    return groups ? other(found) : undefined;
  };
  return (text) => {
    if (/^\d+$/.test(text)) return text;
    const digits = digitsOf(text);
    const doubt = EITHER_WAY.exec(digits)?.[1];
    const mark = doubt ? markFor(doubt) : '.';
    if (!mark) return new Fault('ambiguous', { text, grouped: digits.replace(/\D/, ''), decimal: `${digits}0` });
    const number = readNumber(digits, LOCALES[mark]);
    return number instanceof Fault ? text : text.replace(digits, plainNumber(number.whole, number.fraction));
  };
}

/** Never with three decimals, which some locales would read as thousands. */
export function plainNumber(whole: string, decimals = ''): string {
  const fraction = decimals.replace(/0+$/, '');
  return fraction ? `${whole}.${fraction.length === 3 ? `${fraction}0` : fraction}` : whole;
}

const NUMERIC_DATE = /^(\d{1,2}) ?[./ -] ?(\d{1,2}) ?[./ -] ?\d{1,4}$/;

/** Day or month first: a value past 12 tells. Failing that, `locale` does, if there is one. */
export function dateConverter(
  texts: readonly string[],
  languages: readonly string[],
  locale: string | undefined,
): Converter {
  const parts = texts.map((text) => NUMERIC_DATE.exec(text));
  const orders = ['fr', 'en'].filter((_, place) => parts.some((part) => Number(part?.[place + 1]) > 12));
  const order = orders.length === 1 ? orders[0] : orders.length === 0 ? locale : undefined;
  return (text) => {
    const [, first, second] = NUMERIC_DATE.exec(text) ?? [];
    if (first && Number(first) !== Number(second))
      return order ? readDate(text, order) : new Fault('date-order', { text });
    const readings = languages.map((language) => readDate(text.replace(/[ T]00:00(:00)?$/, ''), language));
    return readings.find((reading) => typeof reading === 'string') ?? (readings[0] as Fault);
  };
}
