import { byLocale } from '../i18n/cache.ts';
import { type Calendar, calendarOf, canWrite, daysInMonth, isYearOf, numbersIn, plainDay } from '../i18n/calendars.ts';
import { wordsOfDate } from './date-words.ts';
import { Fault } from './field.ts';
import { visibleOnly } from './invisible.ts';
import { plainNumerals } from './numerals.ts';
import { linksOf, wordedTime } from './time-words.ts';

export type Part = 'day' | 'month' | 'year';

/** A date's parts as they were typed, and what its words say of it. */
interface Written extends Record<Part, string | undefined> {
  calendar?: Calendar | undefined;
  weekday?: number | undefined;
}

const YEAR_FIRST: readonly Part[] = ['year', 'month', 'day'];
const PLAIN = /^\d{4}-\d\d-\d\d$/;
const NUMERIC = /^(\d{1,4}) ?([./ -]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?$/;
const LONGEST = 100;

const pad = (number: number | string): string => String(number).padStart(2, '0');

const layoutOf = byLocale((locale) => {
  const partsIn = (style: Intl.DateTimeFormatOptions): Intl.DateTimeFormatPart[] =>
    new Intl.DateTimeFormat(locale, { ...style, calendar: 'gregory', timeZone: 'UTC' }).formatToParts(0);
  const orderOf = (parts: Intl.DateTimeFormatPart[]): readonly Part[] => {
    const order = parts.map(({ type }) => type as Part).filter((type) => YEAR_FIRST.includes(type));
    // Kyrgyz has the day after the year, which could not be told from the plain form.
    return order[0] === 'year' ? YEAR_FIRST : order;
  };
  const numeric = partsIn({ day: '2-digit', month: '2-digit', year: 'numeric' });
  // Dashes after a year are the plain form's, which is always Gregorian.
  const marks = calendarOf(locale) === 'gregory' ? /[./-]/ : /[./]/;
  return {
    order: orderOf(numeric),
    wordedOrder: orderOf(partsIn({ dateStyle: 'long' })),
    mark: marks.exec(numeric[1]?.value ?? '')?.[0] ?? '/',
  };
});

export const orderOfDate = (locale: string): readonly Part[] => layoutOf(locale).order;

/** A plain date in the locale's order and calendar: `12/10/2008`. */
export function writeDate(plain: string, locale: string): string {
  const { order, mark } = layoutOf(locale);
  const calendar = calendarOf(locale);
  if (calendar === 'gregory') {
    const [year, month, day] = plain.split('-');
    return order.map((part) => ({ year, month, day })[part]).join(mark);
  }
  if (!PLAIN.test(plain) || !canWrite(calendar, plain)) return plain;
  const numbers = numbersIn(calendar, Date.parse(plain));
  return order.map((part) => pad(numbers[part])).join(mark);
}

const withExample = (rule: string, locale: string, values = {}): Fault =>
  new Fault(rule, { ...values, example: writeDate('2025-12-31', locale) });

function inOrder(first: string, second: string, third: string, order: readonly Part[], typed: string): Written | Fault {
  if (first.length === 4) return { year: first, month: second, day: third };
  if (order[0] === 'day') return { day: first, month: second, year: third };
  if (order[0] === 'month') return { month: first, day: second, year: third };
  if (third.length !== 4) return { year: first, month: second, day: third };
  // Where the year usually comes first, nothing says which of the other two does when it is last.
  if (Number(first) > 12 || Number(first) === Number(second)) return { day: first, month: second, year: third };
  return Number(second) > 12 ? { month: first, day: second, year: third } : new Fault('date-order', { text: typed });
}

function splitWords(typed: string, locale: string): Written | Fault | undefined {
  const said = typed.length <= LONGEST && wordsOfDate(typed, locale);
  if (!said) return undefined;
  const { numbers, month, calendar, weekday, hasWords } = said;
  const [first = '', second = '', third = ''] = numbers;
  if (month) {
    const [day, year] = first.length > 2 ? [second, first] : [first, second];
    return numbers.length === 2 && day.length <= 2 ? { day, month: String(month), year, calendar, weekday } : undefined;
  }
  if (numbers.length !== 3 || said.needsName || (!hasWords && weekday === undefined)) return undefined;
  const { order, wordedOrder } = layoutOf(locale);
  const written = inOrder(first, second, third, hasWords ? wordedOrder : order, typed);
  return written instanceof Fault ? written : { ...written, calendar, weekday };
}

function splitDate(typed: string, locale: string): Written | Fault | undefined {
  const text = plainNumerals(typed).replace(/\s+/g, ' ');
  const [, first, , second = '', third = ''] = NUMERIC.exec(text) ?? [];
  if (!first) return splitWords(text, locale);
  if (first.length === 4 && PLAIN.test(visibleOnly(typed)))
    return { year: first, month: second, day: third, calendar: 'gregory' };
  return inOrder(first, second, third, layoutOf(locale).order, typed);
}

/**
 * Reads a day as `YYYY-MM-DD`. Day and month are never swapped to make a date fit: someone who got away with 31/12
 * would have 01/02 misread in silence.
 */
export function readDate(typed: string, locale: string): string | Fault {
  const written = splitDate(typed, locale);
  if (!written) return withExample('date', locale);
  if (written instanceof Fault) return written;
  const [year, month, day] = [Number(written.year), Number(written.month), Number(written.day)];
  const calendar = written.calendar ?? (isYearOf(calendarOf(locale), year) ? calendarOf(locale) : 'gregory');
  if (written.year?.length !== 4 || year === 0) return withExample('year', locale);
  if (!isYearOf(calendar, year)) return withExample('date', locale);
  if (month < 1 || month > 12) return withExample('month', locale, { month });
  if (day < 1 || day > 28) {
    const days = daysInMonth(calendar, year, month);
    if (day < 1 || day > days) return new Fault('day', { day, days });
  }
  const plain =
    calendar === 'gregory' ? `${written.year}-${pad(month)}-${pad(day)}` : plainDay(calendar, year, month, day);
  const isOtherDay = written.weekday !== undefined && written.weekday !== new Date(plain).getUTCDay();
  return isOtherDay ? new Fault('weekday') : plain;
}

/** Reads a time of day as `HH:MM`. */
export function readTime(typed: string, locale = 'en'): string | Fault {
  const shape = /^(\d{1,2}) ?(?:[:.h] ?(\d\d)(?::00)?|(h))? ?(?:([ap])\.? ?m\.?)?$/;
  const [, hours, minutes, sign, half] = shape.exec(plainNumerals(typed).toLowerCase().replace(/\s+/g, ' ')) ?? [];
  if (!hours) {
    const worded = typed.length <= LONGEST && wordedTime(typed, locale);
    return worded && Number(worded.minutes) <= 59 ? `${pad(worded.hour)}:${worded.minutes}` : new Fault('time');
  }
  const hour = Number(hours);
  const exists = (half ? hour >= 1 && hour <= 12 : hour <= 23) && Number(minutes ?? 0) <= 59;
  if (!exists || !(minutes ?? sign ?? half)) return new Fault('time');
  return `${pad(half ? (hour % 12) + (half === 'p' ? 12 : 0) : hour)}:${minutes ?? '00'}`;
}

/** Reads a day and a time of day, in either order. The fault is that of the part that is wrong or missing. */
export function readDateTime(typed: string, locale: string): { day: string; time: string } | Fault {
  if (typed.length > LONGEST) return withExample('date', locale);
  // Digits stay as they were typed, since they tell a plain date from one in the locale's calendar.
  const words = visibleOnly(typed)
    .replace(/(?<=\d)T(?=\d)/, ' ')
    .split(/[\s,،]+/);
  const bare = (part: string[]): string =>
    part
      .filter((word, index) => (index > 0 && index < part.length - 1) || !linksOf(locale).includes(word))
      .join(' ')
      .replace(/^\((.*)\)$/, '$1');
  let fault: Fault | undefined;
  for (const isDateFirst of [true, false]) {
    for (let cut = 1; cut <= words.length; cut++) {
      const [before, after] = [bare(words.slice(0, cut)), bare(words.slice(cut))];
      const day = readDate(isDateFirst ? before : after, locale);
      const time = readTime(isDateFirst ? after : before, locale);
      if (typeof day === 'string' && typeof time === 'string') return { day, time };
      if (typeof day === 'string') fault ??= time as Fault;
      else if (typeof time === 'string' && day.rule !== 'date') fault ??= day;
    }
  }
  return fault ?? withExample('date', locale);
}
