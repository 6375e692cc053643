// The currency's sign or code that may be typed with an amount.

import { cached } from '../i18n/cache.ts';
import { numberFormat } from '../i18n/format.ts';
import { Fault } from './field.ts';
import { marksOf } from './numbers.ts';
import { plainNumerals } from './numerals.ts';

/** Keyboards and Intl differ on a sign's case, dots and spaces, and on its width: ¥ or ￥. */
const signKey = (sign: string): string => plainNumerals(sign).normalize('NFKC').replace(/[\s.]/g, '').toUpperCase();

const knownSigns = new Map<string, Set<string>>();
const shownSigns = new Map<string, string>();

const signsOf = (currency: string, locale: string): Set<string> =>
  cached(knownSigns, `${locale} ${currency}`, () => {
    const signs = [currencySign(currency, locale), currencySign(currency, locale, 'symbol')];
    return new Set([currency, currencySign(currency, 'en'), ...signs].map(signKey));
  });

/** A minus, a sign, the number, a minus and a sign, of which only the number is sure to be there. */
const AMOUNT =
  /^([+-]?) ?([\p{L}\p{Sc}][^\d+,٫-]*?)?? ?([+-]? ?[.,٫]?\d(?:[\d.,٫٬'’ ]*\d)?[.,]?) ?(-?)([\p{L}\p{Sc}]\D*)?$/u;
const LONGEST_AMOUNT = 120;

/** An amount's number, and its currency if that was typed before or after it. */
export function splitAmount(
  typed: string,
  currency: string,
  locale: string,
): { digits: string; currency?: string } | Fault {
  if (!/[\p{L}\p{Sc}]/u.test(typed)) return { digits: typed };
  const text = plainNumerals(typed);
  const [, minus, before, number, minusAfter, after] = (text.length <= LONGEST_AMOUNT && AMOUNT.exec(text)) || [];
  const mark = (before ?? after)?.trim();
  if (!mark || (before && after) || (minusAfter && !endsWithMinus(currency, locale))) return new Fault('number');
  if (!signsOf(currency, locale).has(signKey(mark)))
    return /\p{Sc}|^[A-Z]{3}$/u.test(mark) ? new Fault('currency', { currency, found: mark }) : new Fault('number');
  // In `kr.50`, the dot may be the sign's or the number's.
  if (before && /\p{L}$/u.test(mark) && text.includes(`${mark}.`) && number?.startsWith('.')) {
    const rest = number.slice(1);
    if (/^\d+$/.test(rest))
      return new Fault('ambiguous', { text: typed, grouped: rest, decimal: `0${marksOf(locale).decimal}${rest}` });
    return { digits: minus + rest, currency };
  }
  return { digits: `${minus}${minusAfter}${number}`, currency };
}

const endsWithMinus = (currency: string, locale: string): boolean =>
  numberFormat(locale, { style: 'currency', currency }).formatToParts(-1).at(-1)?.type === 'minusSign';

export function currencySign(
  currency: string,
  locale: string,
  currencyDisplay: 'symbol' | 'narrowSymbol' = 'narrowSymbol',
): string {
  return cached(shownSigns, `${locale} ${currency} ${currencyDisplay}`, () => {
    const parts = numberFormat(locale, { style: 'currency', currency, currencyDisplay }).formatToParts(0);
    return parts.find((part) => part.type === 'currency')?.value ?? currency;
  });
}
