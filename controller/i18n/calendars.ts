// A locale shows and reads days in one calendar. Values are always Gregorian.

import { byLocale } from './cache.ts';

export type Calendar = 'gregory' | 'buddhist' | 'persian';

/**
 * People who use another calendar also write Gregorian dates, and the year tells which is meant. `years` are those
 * read as the calendar's own, and `days` is a Gregorian span that lies within them.
 */
const SPANS = {
  gregory: { years: [1, 9999], days: ['1000-01-01', '9999-12-31'] },
  buddhist: { years: [2300, 9999], days: ['1757-01-01', '9456-12-31'] },
  persian: { years: [1000, 1699], days: ['1622-01-01', '2320-12-31'] },
} as const;

const BUDDHIST_LEAD = 543;
const PERSIAN_LAG = 621;
const DAY = 86_400_000;

/** The locale's usual calendar, or the Gregorian one in place of any that cannot be read back. */
export const calendarOf: (locale: string) => Calendar = byLocale((locale) => {
  const { calendar } = new Intl.DateTimeFormat(locale).resolvedOptions();
  return Object.hasOwn(SPANS, calendar) ? (calendar as Calendar) : 'gregory';
});

export const isYearOf = (calendar: Calendar, year: number): boolean =>
  year >= SPANS[calendar].years[0] && year <= SPANS[calendar].years[1];

/** Whether a plain day, once written in a calendar, would be read as the same day. */
export const canWrite = (calendar: Calendar, plain: string): boolean =>
  plain >= SPANS[calendar].days[0] && plain <= SPANS[calendar].days[1];

const numbering = byLocale((locale) => new Intl.DateTimeFormat(locale, { timeZone: 'UTC' }));

/** The numbers that a calendar gives to the day that starts at a UTC time. */
export function numbersIn(calendar: Calendar, time: number): Record<'year' | 'month' | 'day', number> {
  const parts = numbering(`en-u-ca-${calendar}`).formatToParts(time);
  const number = (wanted: string): number => Number(parts.find(({ type }) => type === wanted)?.value);
  return { year: number('year'), month: number('month'), day: number('day') };
}

/** The UTC time at which a month starts. Month 13 is the first of the next year. */
export function startOfMonth(calendar: Calendar, year: number, month: number): number {
  if (calendar !== 'persian')
    return new Date(0).setUTCFullYear(calendar === 'buddhist' ? year - BUDDHIST_LEAD : year, month - 1, 1);
  // The first Persian month starts near 21 March, and each of them holds the 5th of a Gregorian one.
  const within = Date.UTC(year + PERSIAN_LAG, month + 2, 5);
  return within - (numbersIn(calendar, within).day - 1) * DAY;
}

export const daysInMonth = (calendar: Calendar, year: number, month: number): number =>
  (startOfMonth(calendar, year, month + 1) - startOfMonth(calendar, year, month)) / DAY;

export const plainDay = (calendar: Calendar, year: number, month: number, day: number): string =>
  new Date(startOfMonth(calendar, year, month) + (day - 1) * DAY).toISOString().slice(0, 10);
