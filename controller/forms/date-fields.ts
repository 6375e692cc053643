import { dayWithin } from './date-example.ts';
import { readDate, readTime, writeDate } from './dates.ts';
import { type CommonOptions, common, Fault, type StringField } from './field.ts';

const EXAMPLE_DAY = '2025-12-31';
const EXAMPLE_TIME = '14:30';

interface RangeOptions<Optional extends boolean> extends CommonOptions<string, Optional> {
  /** Inclusive, in plain form: `'2000-05-18'` or `'today'` for a date, `'09:30'` for a time. */
  min?: string;
  max?: string;
}

export interface DateOptions<Optional extends boolean> extends RangeOptions<Optional> {
  /** Before today, in the application's time zone. */
  past?: boolean;
  /** After today. */
  future?: boolean;
  autocomplete?: string;
}

function checkBounds({ min, max }: Pick<RangeOptions<boolean>, 'min' | 'max'>, shape: RegExp): void {
  const wrong = [min, max].find((bound) => bound !== undefined && !shape.test(bound));
  if (wrong !== undefined)
    throw new TypeError(`The bound "${wrong}" is not in plain form, such as 2000-05-18 or 09:30`);
}

// Plain dates and times sort as text.
function withinRange(value: string, min: string | undefined, max: string | undefined): string | Fault {
  if (min && value < min) return new Fault('earliest', { limit: min });
  return max && value > max ? new Fault('latest', { limit: max }) : value;
}

/** A day with no time zone, given to the action as `'2008-10-12'`. */
export function date<Optional extends boolean = false>(options: DateOptions<Optional> = {}): StringField<Optional> {
  const { min, max, past, future, autocomplete = 'off' } = options;
  checkBounds(options, /^(today|\d{4}-\d\d-\d\d)$/);
  return {
    ...common(options),
    // A text control with a picker beside it: `type="date"` cannot hold a mistake for its owner to correct.
    control: 'date',
    attributes: { type: 'text', autocomplete },
    schema: { type: 'string', pattern: '^\\d{4}-\\d\\d-\\d\\d$' },
    display: 'date',
    example: EXAMPLE_DAY,
    exampleOn: (today) => dayWithin(EXAMPLE_DAY, options, today),
    parse: (typed, { locale }) => readDate(typed, locale),
    resolve(day: string, { today }) {
      if (past && day >= today) return new Fault('past');
      if (future && day <= today) return new Fault('future');
      return withinRange(day, min?.replace('today', today), max?.replace('today', today));
    },
    format: (value, locale) => (locale ? writeDate(String(value), locale) : String(value)),
  };
}

/** A time of day, given to the action as `'09:30'`. */
export function time<Optional extends boolean = false>(options: RangeOptions<Optional> = {}): StringField<Optional> {
  checkBounds(options, /^\d\d:\d\d$/);
  return {
    ...common(options),
    control: 'input',
    attributes: { type: 'text', autocomplete: 'off', class: 'short' },
    schema: { type: 'string', pattern: '^\\d\\d:\\d\\d$' },
    display: 'time',
    example: [EXAMPLE_TIME, options.min, options.max].find(
      (each) => each && withinRange(each, options.min, options.max) === each,
    ),
    parse(typed, { locale }) {
      const value = readTime(typed, locale);
      return value instanceof Fault ? value : withinRange(value, options.min, options.max);
    },
    // PostgreSQL gives times with their seconds.
    format: (value) => String(value).replace(/^(\d\d:\d\d):00$/, '$1'),
  };
}
