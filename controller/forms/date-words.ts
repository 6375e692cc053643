// The words of a date in a locale, learnt from the dates that Intl prints.

import { byLocale } from '../i18n/cache.ts';
import { type Calendar, calendarOf, startOfMonth } from '../i18n/calendars.ts';
import { fold } from './fold.ts';
import { plainNumerals } from './numerals.ts';

interface Meaning {
  month?: number | undefined;
  /** Sunday is 0. */
  weekday?: number | undefined;
  /** The calendar that a month's or an era's name belongs to, if only one has it. */
  calendar?: Calendar | undefined;
  /** It only joins a day to a month's name, so `4th of 3` is not taken for a date in the locale's order. */
  needsName?: boolean | undefined;
}

interface Vocabulary {
  meanings: Map<string, Meaning>;
  /** Matches the next number or known word. */
  token: RegExp;
}

const JOINING = ['of', 'the', 'st', 'nd', 'rd', 'th', 'er', 'º', '°'];

/** What people write and Intl does not. */
const CUSTOMARY: Record<string, string[]> = {
  de: ['den'],
  es: ['del'],
  fr: ['le'],
  pl: ['r', 'roku'],
  ru: ['года'],
  uk: ['року'],
  vi: ['ngày', 'năm'],
};

/** A month's name may be declined in a date, and not when it stands alone. */
const STYLES: Intl.DateTimeFormatOptions[] = [
  { dateStyle: 'medium' },
  { dateStyle: 'long' },
  { dateStyle: 'full' },
  { day: 'numeric', month: 'short', year: 'numeric', weekday: 'short' },
  { day: 'numeric', month: 'numeric', year: 'numeric' },
  { month: 'long' },
  { month: 'short' },
];

const DAY = 86_400_000;
const A_YEAR = { gregory: 2020, buddhist: 2563, persian: 1399 };

/** Punctuation is left out, since people are free with it. */
const spelling = (text: string): string =>
  fold(plainNumerals(text))
    .replace(/[\s,./()'’་-]+/g, ' ')
    .trim();

function* printedParts(locale: string, calendar: Calendar): Generator<[Intl.DateTimeFormatPart, number, number]> {
  for (const style of STYLES) {
    const format = new Intl.DateTimeFormat(locale, { ...style, calendar, timeZone: 'UTC' });
    for (let month = 1; month <= 12; month++) {
      const start = startOfMonth(calendar, A_YEAR[calendar], month);
      // Each month on another weekday, so that all seven are seen.
      const weekday = month % 7;
      const time = start + ((weekday + 7 - new Date(start).getUTCDay()) % 7) * DAY;
      for (const part of format.formatToParts(time)) yield [part, month, weekday];
    }
  }
}

function meaningsOf(locale: string): Map<string, Meaning> {
  const fillers = (CUSTOMARY[new Intl.Locale(locale).language] ?? []).map(spelling);
  const weekdays = new Map<string, Meaning>();
  const names = new Map<string, Meaning>();
  for (const calendar of new Set<Calendar>(['gregory', calendarOf(locale)])) {
    for (const [{ type, value }, month, weekday] of printedParts(locale, calendar)) {
      const word = spelling(value);
      if (type === 'weekday') weekdays.set(word, { weekday });
      // A month such as "thg 3" is a word and a number.
      else if (type === 'literal' || /\d/.test(word)) fillers.push(...word.split(/[\d ]+/));
      else {
        const isShared = names.has(word) && names.get(word)?.calendar !== calendar;
        names.set(word, { ...(type === 'month' && { month }), calendar: isShared ? undefined : calendar });
      }
    }
  }
  // The later meaning wins: in Japanese, the word after a month's number is also short for Monday.
  return new Map([...weekdays, ...fillers.map((word): [string, Meaning] => [word, {}]), ...names]);
}

const vocabularyOf = byLocale((locale): Vocabulary => {
  const calendar = calendarOf(locale) === 'buddhist' ? undefined : 'gregory';
  const english = [...meaningsOf('en'), ['sept', { month: 9 }] as const].map(([word, meaning]): [string, Meaning] => [
    word,
    { ...meaning, calendar: meaning.month ? calendar : undefined },
  ]);
  const joining = JOINING.map((word): [string, Meaning] => [word, { needsName: true }]);
  const meanings = new Map([...joining, ...english, ...meaningsOf(locale)]);
  meanings.delete('');
  const words = [...meanings.keys()]
    .sort((a, b) => b.length - a.length)
    .map((word) => word.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&'));
  return { meanings, token: new RegExp(` ?(${words.join('|')}|\\d+)`, 'y') };
});

/** What the words of a date say, and the numbers among them. */
interface Worded extends Meaning {
  numbers: string[];
  /** It has a word that is not a weekday. */
  hasWords: boolean;
}

/** Reads the locale's language and English. Every word must be known, and no two may contradict each other. */
export function wordsOfDate(typed: string, locale: string): Worded | undefined {
  const { meanings, token } = vocabularyOf(locale);
  const text = spelling(typed);
  const said: Worded = { numbers: [], hasWords: false };
  for (token.lastIndex = 0; token.lastIndex < text.length; ) {
    const found = token.exec(text)?.[1];
    if (!found) return undefined;
    const meaning = meanings.get(found);
    if (!meaning) {
      said.numbers.push(found);
      continue;
    }
    const { month, weekday, calendar, needsName } = meaning;
    const isSecond = (month && said.month) || (weekday !== undefined && said.weekday !== undefined);
    if (isSecond || (calendar && said.calendar && calendar !== said.calendar)) return undefined;
    said.month ??= month;
    said.weekday ??= weekday;
    said.calendar ??= calendar;
    said.needsName ||= needsName;
    said.hasWords ||= weekday === undefined;
  }
  return said;
}

const SHORTEST_ABBREVIATION = 3;

/** The month that a name stands for, in the locale's language or in English. Its first letters do, if no other month has them. */
export function monthNamed(typed: string, locale: string): Meaning | undefined {
  const { meanings } = vocabularyOf(locale);
  const word = spelling(typed);
  if (meanings.get(word)?.month) return meanings.get(word);
  if (word.length < SHORTEST_ABBREVIATION) return undefined;
  const [first, ...others] = [...meanings].flatMap(([name, each]) => (each.month && name.startsWith(word) ? each : []));
  return others.every(({ month, calendar }) => month === first?.month && calendar === first?.calendar)
    ? first
    : undefined;
}
