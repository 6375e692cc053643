import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import { readDateTime, writeDate } from './dates.ts';
import { type CommonOptions, common, Fault, type StringField } from './field.ts';
import { instantOf, offsetsOf } from './instants.ts';
import { visibleOnly } from './invisible.ts';
import { plainNumerals } from './numerals.ts';

const EXAMPLE = '2025-12-31T14:30:00';
const TYPED_OFFSET =
  /(?<=:\d\d(?:\.\d{1,6})?(?:\s?[ap]m)?)\s?(?:(?:UTC|GMT)?([+-](?:0\d|1[0-5])):?([0-5]\d)?|Z|UTC|GMT)$/i;
const TYPED_SECONDS = /(?<=\d:\d\d):[0-5]\d(\.\d{1,6})?(?!\d)/;
const PLAIN = /^(\d{4}-\d\d-\d\d)T(\d\d:\d\d)(:\d\d)(\.\d+)?(.*)$/;

export const timeZoneOf = (context: Context): string | undefined => internalsOf(context).runtime.timeZone;

function format(value: unknown, locale?: string): string {
  const plain = value instanceof Date ? value.toISOString() : String(value);
  const [, day, time, seconds, fraction = '', offset] = PLAIN.exec(plain) ?? [];
  if (!locale || !day) return plain;
  const rest = `${seconds}${Number(fraction) ? fraction : ''}`.replace(/^:00$/, '');
  return `${writeDate(day, locale)} ${time}${rest} ${offset === 'Z' ? 'UTC' : offset}`.trimEnd();
}

/** A moment, typed and shown in the application's time zone, and given to the action as `'2008-10-12T07:30:00.000Z'`. */
export function dateTime<Optional extends boolean = false>(
  options: CommonOptions<string, Optional> = {},
): StringField<Optional> {
  return {
    ...common(options),
    control: 'input',
    attributes: { type: 'text', autocomplete: 'off' },
    schema: { type: 'string' },
    display: 'datetime',
    example: EXAMPLE,
    parse(pasted, { locale }) {
      // The date keeps its digits, which tell a plain date from one in the locale's calendar.
      const typed = visibleOnly(pasted)
        .replace(/\p{Nd}+[:：].*/u, plainNumerals)
        .trim();
      const zone = TYPED_OFFSET.exec(typed);
      const local = typed.slice(0, zone?.index);
      const read = readDateTime(local.replace(TYPED_SECONDS, ''), locale);
      if (read instanceof Fault)
        return ['date', 'time'].includes(read.rule)
          ? new Fault('date-time', { example: format(EXAMPLE, locale) })
          : read;
      const offset = !zone ? '' : zone[1] ? `${zone[1]}:${zone[2] ?? '00'}` : 'Z';
      return `${read.day}T${read.time}${TYPED_SECONDS.exec(local)?.[0] ?? ':00'}${offset}`;
    },
    resolve(parsed: string, reader) {
      const offsets = PLAIN.exec(parsed)?.[5] ? [''] : offsetsOf(parsed, timeZoneOf(reader));
      const [first, second] = offsets;
      if (first === undefined) return new Fault('skipped-time');
      if (second) return new Fault('repeated-time', { first, second });
      return instantOf(parsed + first) ?? new Fault('invalid');
    },
    format,
  };
}
