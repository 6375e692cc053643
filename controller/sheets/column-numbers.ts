import { Fault, type Field } from '../forms/field.ts';
import { kindOf } from '../forms/json.ts';
import { marksOf, readNumber } from '../forms/numbers.ts';
import { plainNumerals } from '../forms/numerals.ts';
import type { ColumnReading, Convention } from './column.ts';

export type Mark = '.' | ',';

const NUMBER = /[\d.,](?:[\d.,\s'’]*\d)?/;
const PLAIN = /^\d+(\.\d?[1-9])?$/;
const EITHER_WAY = /^[1-9]\d{0,2}([.,])\d{3}$/;
/** A far cheaper test, which spares most cells the other. */
const MAY_BE_EITHER = /[.,]\d{3}|[^ -~]/;
/** Locales that stand for the two conventions. */
const LOCALES = { '.': 'en', ',': 'de' } as const;
const other = (mark: string): Mark => (mark === '.' ? ',' : '.');
const digitsOf = (text: string): string => NUMBER.exec(plainNumerals(text))?.[0] ?? '';

/** Never with three decimals, which some locales would read as thousands. */
export function plainNumber(whole: string, decimals = ''): string {
  const fraction = decimals.replace(/0+$/, '');
  return fraction ? `${whole}.${fraction.length === 3 ? `${fraction}0` : fraction}` : whole;
}

/** How many decimals a numeric field takes. */
export const placesOf = (field: Field): number =>
  kindOf(field) === 'integer' ? 0 : Number(/\{1,(\d+)\}/.exec(String(field.schema.pattern))?.[1] ?? 0);

/** The decimal mark that a number cannot but have been written with. */
function markShownBy(text: string): Mark | undefined {
  const digits = digitsOf(text);
  const last = /([.,])\d*$/.exec(digits)?.[1] as Mark | undefined;
  if (!last || EITHER_WAY.test(digits)) return undefined;
  return digits.indexOf(last) === digits.lastIndexOf(last) ? last : other(last);
}

export function marksShownBy(texts: readonly string[]): Set<Mark> {
  const marks = new Set<Mark>();
  for (const text of texts) {
    const mark = markShownBy(text);
    if (mark) marks.add(mark);
  }
  return marks;
}

/** Near enough to tell whether a line is the sum of others. */
export function roughAmount(text: string): number {
  const digits = digitsOf(text);
  const mark = markShownBy(text);
  const amount = Number((mark ? digits.split(mark) : [digits]).map((part) => part.replace(/\D/g, '')).join('.'));
  return (/^[^\d]*[-−]/.test(text) ? -amount : amount) || 0;
}

export interface NumberColumn {
  field: Field;
  texts: readonly string[];
  /** The decimal marks that this column shows, and those that the file does. */
  own: ReadonlySet<Mark>;
  everywhere: ReadonlySet<Mark>;
  separator: string | undefined;
  /** The visitor's. */
  locale: string;
  /** The visitor typed the text, so it is in their language. */
  isTyped: boolean;
  chosen: Convention | undefined;
}

/** Whether the visitor's language may say that the mark in `1,234` groups thousands. */
function isLocaleEnough({ field, separator, isTyped }: NumberColumn, doubtful: readonly string[]): boolean {
  if (isTyped) return true;
  if (kindOf(field) !== 'integer') return false;
  // No one writes an amount with three decimals. Programs do write quantities so: 14,000 for 14.
  if (field.currency) return true;
  const hasDecimalCommas = separator === ';' && doubtful.some((digits) => digits.includes(','));
  return !hasDecimalCommas && !doubtful.every((digits) => digits.endsWith('000'));
}

function twoReadings(text: string, digits: string, places: number): Fault {
  const [whole = '', decimals = ''] = digits.split(/[.,]/);
  const grouped = whole + decimals;
  return decimals.replace(/0+$/, '').length > places
    ? new Fault('grouped-or-places', { text, grouped, places })
    : new Fault('ambiguous', { text, grouped, decimal: plainNumber(whole, decimals) });
}

/**
 * `1,234` takes the column's own convention. Failing that, its mark groups thousands if the other columns, or the
 * visitor's language, say so. It is never taken for a decimal mark on such hearsay.
 */
export function numberReading(column: NumberColumn): ColumnReading {
  const { field, own, everywhere, locale, chosen } = column;
  const doubtful = column.texts.filter((text) => MAY_BE_EITHER.test(text) && EITHER_WAY.test(digitsOf(text)));
  const group = isLocaleEnough(column, doubtful.map(digitsOf)) && marksOf(locale).group;
  const shownMark = (digits: string): Mark | undefined => {
    const found = digits.includes('.') ? '.' : ',';
    if (own.size > 0) return own.size === 1 ? [...own][0] : undefined;
    return (everywhere.size > 0 ? !everywhere.has(found) : group === found) ? other(found) : undefined;
  };
  const read = (text: string, digits: string, mark: Mark): string => {
    const number = readNumber(digits, LOCALES[mark]);
    if (number instanceof Fault) return text;
    return plainNumerals(text).replace(digits, plainNumber(number.whole, number.fraction));
  };
  const open = doubtful.find((text) => !shownMark(digitsOf(text)));
  const marks = ['.', ','] as const;
  return {
    doubt: open
      ? {
          text: open,
          readings: marks.map((mark) => ({ convention: mark, plain: read(digitsOf(open), digitsOf(open), mark) })),
        }
      : undefined,
    convert(text) {
      if (PLAIN.test(text)) return text;
      const digits = digitsOf(text);
      const mark = EITHER_WAY.test(digits) ? (shownMark(digits) ?? marks.find((each) => each === chosen)) : '.';
      return mark ? read(text, digits, mark) : twoReadings(text, digits, placesOf(field));
    },
  };
}
