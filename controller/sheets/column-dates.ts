import { readDate } from '../forms/dates.ts';
import { Fault } from '../forms/field.ts';
import { fold } from '../forms/fold.ts';
import { plainNumerals } from '../forms/numerals.ts';
import type { ColumnReading, Convention } from './column.ts';

const NUMERIC_DATE = /^(\d{1,2}) ?[./ -] ?(\d{1,2}) ?[./ -] ?\d{1,4}\.?$/;
const COMPACT_DATE = /^((?:19|20)\d\d)([01]\d)([0-3]\d)$/;
const TIME =
  /(?:T|,? (?:at |à )?)(\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?(?: ?(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?))?)$/i;
const MIDNIGHT = /^(0?0:00(:00([.,]0+)?)?(?! ?p)|12:00(:00([.,]0+)?)? ?a)(?![:.,\d])/i;
const LONGEST_DATE = 100;
/** Locales that stand for the two orders. */
const LOCALES = { day: 'fr', month: 'en' } as const;
const ORDERS = ['day', 'month'] as const;

function weekdaysOf(languages: readonly string[]): Set<string> {
  const formats = ['en', ...languages].flatMap((language) =>
    (['long', 'short'] as const).map((weekday) => new Intl.DateTimeFormat(language, { weekday, timeZone: 'UTC' })),
  );
  const days = Array.from({ length: 7 }, (_, day) => Date.UTC(2000, 0, day));
  return new Set(formats.flatMap((format) => days.map((day) => fold(format.format(day)).replace('.', ''))));
}

/** The day itself, apart from the weekday before it and the time after it. */
function partsOf(written: string, weekdays: ReadonlySet<string>): { day: string; time: string | undefined } {
  const text = plainNumerals(written.slice(0, LONGEST_DATE)).replace(/\s+/g, ' ');
  const [after = '', time] = TIME.exec(text) ?? [];
  const dated = text.slice(0, text.length - after.length);
  const [, word = '', rest = ''] = /^([\p{L}\p{M}-]+)\.?,? (.*)$/u.exec(dated) ?? [];
  // "Mar" is a Tuesday in French, but not in "Mar 4, 2001".
  const isWeekday = weekdays.has(fold(word)) && rest.split(/[ ,./-]+/).length >= 3;
  return { day: (isWeekday ? rest : dated).replace(COMPACT_DATE, '$1-$2-$3'), time };
}

export interface DateColumn {
  texts: readonly string[];
  languages: readonly string[];
  /** The language that the text was typed in. A file has none. */
  locale: string | undefined;
  chosen: Convention | undefined;
  /** The field takes a time of day too. */
  keepsTime: boolean;
}

/** Day or month first: a value past 12 tells. Failing that, `locale` does, if there is one. */
export function dateReading({ texts, languages, locale, chosen, keepsTime }: DateColumn): ColumnReading {
  const weekdays = weekdaysOf(languages);
  const numeric = texts.flatMap((text) => {
    const { day } = partsOf(text, weekdays);
    const [, first, second] = NUMERIC_DATE.exec(day) ?? [];
    return first ? { text, day, numbers: [Number(first), Number(second)] } : [];
  });
  const shown = ORDERS.filter((_, place) => numeric.some(({ numbers }) => Number(numbers[place]) > 12));
  const known = shown.length > 1 ? undefined : shown[0] ? LOCALES[shown[0]] : locale;
  const asked = ORDERS.find((order) => order === chosen);
  const order = known ?? (asked && LOCALES[asked]);

  function read(text: string, day: string): string | Fault {
    const [, first, second] = NUMERIC_DATE.exec(day) ?? [];
    if (first && Number(first) !== Number(second))
      return order ? readDate(day, order) : new Fault('date-order', { text });
    const readings = languages.map((language) => readDate(day, language));
    const telling = readings.find((reading) => reading instanceof Fault && reading.rule !== 'date');
    return readings.find((reading) => typeof reading === 'string') ?? telling ?? (readings[0] as Fault);
  }

  const readingsOf = (day: string) => ORDERS.map((each) => ({ convention: each, plain: readDate(day, LOCALES[each]) }));
  const open = known
    ? undefined
    : numeric.find(
        ({ day, numbers }) =>
          numbers[0] !== numbers[1] && readingsOf(day).every(({ plain }) => typeof plain === 'string'),
      );
  return {
    doubt: open && {
      text: open.text,
      readings: readingsOf(open.day).map((each) => ({ ...each, plain: String(each.plain) })),
    },
    convert(text) {
      const { day, time } = partsOf(text, weekdays);
      const plain = read(text, day);
      if (plain instanceof Fault) return plain;
      if (keepsTime) return day === plain ? text : `${plain} ${time ?? ''}`.trim();
      return !time || MIDNIGHT.test(time) ? plain : new Fault('cell-time');
    },
  };
}
