// The ways in which a locale words a time of day, learnt from the times that Intl prints.

import { byLocale } from '../i18n/cache.ts';
import { fold } from './fold.ts';
import { plainNumerals } from './numerals.ts';

const CLOCKS: Intl.DateTimeFormatOptions[] = [{ hour12: true, dayPeriod: 'short' }, { hour12: true }, {}];
const STYLES: Intl.DateTimeFormatOptions[] = [
  ...CLOCKS.flatMap((clock): Intl.DateTimeFormatOptions[] => [
    { ...clock, hour: 'numeric' },
    { ...clock, hour: 'numeric', minute: '2-digit' },
  ]),
  { timeStyle: 'short' },
];

/** `下午3:05` has the wording `下午3#`, which stands for an hour, and the minutes `05`. */
function split(time: string): { wording: string; minutes: string | undefined } {
  const text = fold(plainNumerals(time)).replace(/[時时点點]\s?(\d\d)分|시\s?(\d\d)분/g, ':$1$2');
  const [, before = '', hour, between = '', minutes, after = ''] =
    /^(\D*)(\d{1,2})(?:(\D+)(\d\d)(?::00)?)?(\D*)$/.exec(text) ?? [];
  if (!hour) return { wording: '', minutes };
  const wording = `${before}${Number(hour)}${minutes ? `${between.replace(':', '')}#` : ''}${after}`;
  return { wording: wording.replace(/[\s.]/g, ''), minutes };
}

const hoursOf = byLocale((locale) => {
  const hours = new Map<string, number>();
  for (const style of STYLES) {
    const format = new Intl.DateTimeFormat(locale, { ...style, timeZone: 'UTC' });
    for (let hour = 0; hour < 24; hour++) {
      // Noon has a name that half past twelve has not.
      for (const minute of [0, 30]) {
        const { wording, minutes } = split(format.format(Date.UTC(2000, 0, 1, hour, minute)));
        // A number alone is no time, and "15 Uhr" shows that "15:30 Uhr" is one.
        if (!/\p{L}/u.test(wording)) continue;
        hours.set(wording, hour);
        if (!minutes) hours.set(wording.replace(/\d+/, '$&#'), hour);
      }
    }
  }
  return hours;
});

/** The hour, from 0 to 23, and the minutes of a time that has words of the locale's language. */
export function wordedTime(typed: string, locale: string): { hour: number; minutes: string } | undefined {
  const { wording, minutes = '00' } = split(typed);
  const hour = hoursOf(locale).get(wording);
  return hour === undefined ? undefined : { hour, minutes };
}

/** The words that a locale puts between a date and a time, such as `at`. */
export const linksOf: (locale: string) => string[] = byLocale((locale) =>
  (['medium', 'long'] as const).flatMap((dateStyle) => {
    const print = (style: Intl.DateTimeFormatOptions): string =>
      plainNumerals(new Intl.DateTimeFormat(locale, { ...style, timeZone: 'UTC' }).format(0));
    const both = print({ dateStyle, timeStyle: 'short' });
    return (
      both
        .replace(print({ dateStyle }), ' ')
        .replace(print({ timeStyle: 'short' }), ' ')
        .match(/[^\s,]+/g) ?? []
    );
  }),
);
