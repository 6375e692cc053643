import { Fault } from './field.ts';
import { fold } from './fold.ts';

type Part = 'day' | 'month' | 'year';

interface Calendar {
  order: Part[];
  mark: string;
  /** By folded name, long and short. */
  months: Map<string, number>;
}

const calendars = new Map<string, Calendar>();

const pad = (number: number | string): string => String(number).padStart(2, '0');

function calendarOf(locale: string): Calendar {
  let calendar = calendars.get(locale);
  if (!calendar) {
    const format = (options: Intl.DateTimeFormatOptions, language = locale): Intl.DateTimeFormat =>
      new Intl.DateTimeFormat(language, { ...options, calendar: 'gregory', timeZone: 'UTC' });
    const parts = format({ day: '2-digit', month: '2-digit', year: 'numeric' }).formatToParts(0);
    const names = ['en', locale].flatMap((language) =>
      (['long', 'short'] as const).flatMap((month) => {
        const named = format({ month }, language);
        return Array.from(
          { length: 12 },
          (_, index) => [fold(named.format(Date.UTC(2000, index))).replace('.', ''), index + 1] as const,
        );
      }),
    );
    calendar = {
      order: parts.map(({ type }) => type).filter((type): type is Part => type !== 'literal'),
      mark: /[./-]/.exec(parts[1]?.value ?? '')?.[0] ?? '/',
      months: new Map([['sept', 9], ...names]),
    };
    calendars.set(locale, calendar);
  }
  return calendar;
}

/** A plain date in the locale's order: `12/10/2008`. */
export function writeDate(plain: string, locale: string): string {
  const [year, month, day] = plain.split('-');
  const { order, mark } = calendarOf(locale);
  return order.map((part) => ({ year, month, day })[part]).join(mark);
}

function splitDate(typed: string, { order, months }: Calendar): Record<Part, string | undefined> | undefined {
  const [, first = '', , second, third] = /^(\d{1,4}) ?([./ -]) ?(\d{1,2}) ?\2 ?(\d{1,4})$/.exec(typed) ?? [];
  if (first.length === 4) return { year: first, month: second, day: third };
  if (first)
    return Object.fromEntries(order.map((part, index) => [part, [first, second, third][index]])) as Record<
      Part,
      string
    >;

  const words = fold(typed)
    .replace(/(?<=\d)(er|st|nd|rd|th)\b/, '')
    .split(/[ ,./-]+/);
  const month = words.slice(0, 2).find((word) => months.has(word));
  const [day, year] = words.filter((word) => word !== month);
  const isWhole = month && words.length === 3 && /^\d{1,2} \d{1,4}$/.test(`${day} ${year}`);
  return isWhole ? { day, month: String(months.get(month)), year } : undefined;
}

/**
 * Reads a day as `YYYY-MM-DD`. Day and month are never swapped to make a date fit: someone who got away with 31/12
 * would have 01/02 misread in silence.
 */
export function readDate(typed: string, locale: string): string | Fault {
  const example = writeDate('2025-12-31', locale);
  const { day, month, year } = splitDate(typed.replace(/\s+/g, ' '), calendarOf(locale)) ?? {};
  if (!day || !month || !year) return new Fault('date', { example });
  if (year.length !== 4 || Number(year) === 0) return new Fault('year', { example });
  if (Number(month) < 1 || Number(month) > 12) return new Fault('month', { month: Number(month), example });
  const last = new Date(0);
  last.setUTCFullYear(Number(year), Number(month), 0);
  if (Number(day) < 1 || Number(day) > last.getUTCDate())
    return new Fault('day', { day: Number(day), days: last.getUTCDate() });
  return `${year}-${pad(month)}-${pad(day)}`;
}

/** Reads a time of day as `HH:MM`. */
export function readTime(typed: string): string | Fault {
  const shape = /^(\d{1,2}) ?(?:[:.h] ?(\d\d)(?::00)?|(h))? ?(?:([ap])\.?m\.?)?$/;
  const [, hours, minutes, sign, half] = shape.exec(typed.toLowerCase().replace(/\s+/g, ' ')) ?? [];
  const hour = Number(hours);
  const exists = (half ? hour >= 1 && hour <= 12 : hour <= 23) && Number(minutes ?? 0) <= 59;
  if (!exists || !(minutes ?? sign ?? half)) return new Fault('time');
  return `${pad(half ? (hour % 12) + (half === 'p' ? 12 : 0) : hour)}:${minutes ?? '00'}`;
}
