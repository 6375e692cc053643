import { calendarOf, canWrite, daysInMonth, isYearOf, numbersIn, plainDay } from '../i18n/calendars.ts';
import type { MessageValues } from '../i18n/catalogue.ts';
import { dayWithin } from './date-example.ts';
import { type DateOptions, date } from './date-fields.ts';
import { monthNamed, wordsOfDate } from './date-words.ts';
import { orderOfDate, type Part } from './dates.ts';
import { define } from './define.ts';
import type { StringField } from './field.ts';
import { form } from './form.ts';
import { plainNumerals } from './numerals.ts';
import { text } from './text-fields.ts';

type Boxes = { [Name in Part]?: string | undefined };
type Problem = { rule: string; parts: Part[]; values?: MessageValues };

const PARTS: readonly Part[] = ['day', 'month', 'year'];
const EXAMPLE = '1990-03-27';
const LONGEST = 30;

/** The digits in a box, which may have the words that a date gives them: `1st`, `3月`. */
function digitsIn(typed: string, locale: string): string | undefined {
  const plain = plainNumerals(typed);
  const said = plain.length <= LONGEST && /^[\d\p{L}]/u.test(plain) ? wordsOfDate(plain, locale) : undefined;
  return said?.numbers.length === 1 && !said.month && said.weekday === undefined ? said.numbers[0] : undefined;
}

/** The day as `YYYY-MM-DD`, or its first problem with every box that has one. */
function readBoxes(boxes: Boxes, locale: string): string | Problem {
  const [dayDigits, monthDigits, yearDigits] = PARTS.map((part) => digitsIn(boxes[part] ?? '', locale));
  const named = monthNamed(boxes.month ?? '', locale);
  const [day, month, year] = [Number(dayDigits), named?.month ?? Number(monthDigits), Number(yearDigits)];
  const calendar = isYearOf(calendarOf(locale), year) ? calendarOf(locale) : 'gregory';
  const hasYear = yearDigits?.length === 4 && year > 0;
  // Buddhist months are the Gregorian ones, but a Persian name does not go with a Gregorian year.
  const isOtherCalendar = hasYear && named && (named.calendar === 'persian') !== (calendar === 'persian');
  const isSound = { day: day >= 1 && day <= 31, month: month >= 1 && month <= 12 && !isOtherCalendar, year: hasYear };

  const parts = orderOfDate(locale).filter((part) => !isSound[part]);
  const missing = PARTS.filter((part) => !boxes[part]);
  if (missing.length > 0) return { rule: 'date-incomplete', parts, values: { missing: missing.join('_') } };
  if (parts.length > 0) return { rule: `${parts[0]}-box`, parts };
  const days = daysInMonth(calendar, year, month);
  return day > days ? { rule: 'day', parts: ['day'], values: { day, days } } : plainDay(calendar, year, month, day);
}

function writeBoxes(plain: string, locale: string): Boxes {
  const [, year, month, day] = /^(\d{4})-(\d\d)-(\d\d)$/.exec(plain) ?? [];
  // A column may hold what is no day, such as `infinity`.
  if (!year) return { year: plain };
  const calendar = calendarOf(locale);
  const isOwn = calendar !== 'gregory' && canWrite(calendar, plain);
  const numbers = isOwn ? numbersIn(calendar, Date.parse(plain)) : { day: Number(day), month: Number(month), year };
  return { day: String(numbers.day), month: String(numbers.month), year: String(numbers.year) };
}

/** A date that people know by heart, typed in three boxes and given to the action as `'2008-10-12'`. */
export function dateParts<Optional extends boolean = false>(
  options: Omit<DateOptions<Optional>, 'autocomplete'> & { autocomplete?: 'bday' } = {},
): StringField<Optional> {
  const { autocomplete, ...rules } = options;
  // No box is required by itself, so that one error can name all that is missing.
  const box = (part: Part) => text({ optional: true, autocomplete: autocomplete ? `${autocomplete}-${part}` : 'off' });
  const { check: _, ...bounds } = rules;
  const field: StringField<Optional> = define({
    ...rules,
    value: date<false>({ ...bounds, optional: false }),
    parts: form({ day: box('day'), month: box('month'), year: box('year') }),
    control: 'date-parts',
    variables: (locale) => ({ order: orderOfDate(locale) }),
    read(boxes, { locale, fault }) {
      const day = readBoxes(boxes, locale);
      return typeof day === 'string' ? day : fault(day.rule, day);
    },
    write: writeBoxes,
  });
  return {
    ...field,
    hint(locale, today) {
      const boxes = writeBoxes(today ? dayWithin(EXAMPLE, rules, today) : EXAMPLE, locale);
      const example = orderOfDate(locale).map((part) => boxes[part]);
      return ['handrail.form.example', { example: example.join(' ') }];
    },
  };
}
