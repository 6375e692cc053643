import { byLocale, cached } from './cache.ts';
import { calendarOf, canWrite } from './calendars.ts';
import { numberWriter, type WriteNumber } from './quick-numbers.ts';

const DATE_STYLES = {
  date: { dateStyle: 'medium' },
  time: { timeStyle: 'short' },
  datetime: { dateStyle: 'medium', timeStyle: 'short' },
} as const;

const MOST_PLACES = 20;

const numberFormats = new Map<string, Intl.NumberFormat>();
const dateFormats = new Map<string, Intl.DateTimeFormat>();

export function numberFormat(locale: string, options: Intl.NumberFormatOptions = {}): Intl.NumberFormat {
  return cached(numberFormats, locale + JSON.stringify(options), () => new Intl.NumberFormat(locale, options));
}

/** In the calendar that the locale's dates are read in, unless the options name another. */
export function dateFormat(locale: string, options: Intl.DateTimeFormatOptions = {}): Intl.DateTimeFormat {
  const build = (): Intl.DateTimeFormat =>
    new Intl.DateTimeFormat(locale, { calendar: calendarOf(locale), ...options });
  return cached(dateFormats, locale + JSON.stringify(options), build);
}

export interface Formatted {
  /** For programs. */
  plain: string;
  /** For people. */
  text: string;
}

/** `format` is `number`, `percent`, `date`, `time`, `datetime` or a currency code. No digit is ever rounded away. */
export function formatValue(value: unknown, format: string, locale: string, timeZone?: string): Formatted {
  if (Object.hasOwn(DATE_STYLES, format))
    return formatDate(value, format as keyof typeof DATE_STYLES, locale, timeZone);
  if (!isPlainNumber(value)) throw new Error(`Cannot show "${String(value)}" as ${format}: it is not a number`);
  return formatNumber(value, format, locale);
}

export const isPlainNumber = (value: unknown): boolean =>
  Number.isSafeInteger(value) || /^-?\d+(\.\d+)?(e[+-]\d+)?$/.test(String(value));

/** For a value that `isPlainNumber` has passed. */
export function formatNumber(value: unknown, format: string, locale: string): Formatted {
  const plain = String(value);
  // An amount with cents is a string, so a whole number stands for an amount that has none.
  const least = Number.isInteger(value) ? 0 : format === 'number' ? placesOf(plain) : undefined;
  return { plain, text: writerOf(locale, format, least)(plain) };
}

const placesOf = (plain: string): number =>
  Math.min(plain.includes('e-') ? MOST_PLACES : (/\.(\d+)/.exec(plain)?.[1]?.length ?? 0), MOST_PLACES);

/** By format, and then by the least number of decimal places. A list asks for one for each of its cells. */
const writersOf = byLocale(() => new Map<string, Map<number | undefined, WriteNumber>>());

function writerOf(locale: string, format: string, least: number | undefined): WriteNumber {
  const writers = writersOf(locale);
  const known = writers.get(format)?.get(least);
  if (known) return known;
  if (!/^(number|percent|[A-Z]{3})$/.test(format))
    throw new Error(`No format "${format}". Use number, percent, date, time, datetime or a currency code such as EUR.`);
  const style: Intl.NumberFormatOptions =
    format === 'number' ? {} : format === 'percent' ? { style: format } : { style: 'currency', currency: format };
  const digits = { minimumFractionDigits: least, maximumFractionDigits: MOST_PLACES };
  const writer = numberWriter(new Intl.NumberFormat(locale, { ...style, ...digits }));
  cached(writers, format, () => new Map()).set(least, writer);
  return writer;
}

function formatDate(value: unknown, style: keyof typeof DATE_STYLES, locale: string, timeZone?: string): Formatted {
  const plain = value instanceof Date ? value.toISOString() : String(value);
  // A day or a time of day is the same everywhere; only an instant has a time zone.
  const isDay = /^\d{4}-\d\d-\d\d$/.test(plain);
  if (isDay && style === 'date' && !canWrite(calendarOf(locale), plain)) return { plain, text: plain };
  const floating = isDay ? `${plain}T00:00Z` : /^\d\d:/.test(plain) && `1970-01-01T${plain}Z`;
  const options = { ...DATE_STYLES[style], timeZone: floating ? 'UTC' : timeZone };
  const format = cached(
    dateFormats,
    `${locale} ${style} ${options.timeZone}`,
    () => new Intl.DateTimeFormat(locale, { ...options, calendar: calendarOf(locale) }),
  );
  // For Yoruba, Intl prints 3:7, which is read as a slip of the hand.
  return { plain, text: format.format(new Date(floating || plain)).replace(/(?<=\d:)\d\b/, '0$&') };
}

let last = { minute: 0, timeZone: '' as string | undefined, day: '' };

/** The day of an instant in a time zone, as `YYYY-MM-DD`. Every request asks, so the answer is kept for its minute. */
export function dayOf(instant: Date, timeZone: string | undefined): string {
  const minute = Math.floor(instant.getTime() / 60_000);
  if (minute !== last.minute || timeZone !== last.timeZone) {
    // Swedish dates are in ISO order.
    const format = cached(dateFormats, `day ${timeZone}`, () => new Intl.DateTimeFormat('sv', { timeZone }));
    last = { minute, timeZone, day: format.format(instant) };
  }
  return last.day;
}
