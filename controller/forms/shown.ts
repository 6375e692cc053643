// A stored value as its control shows it, and whether what comes back from that control is still the same.

import { domainToASCII } from 'node:url';
import { Fault, type Field, type Values } from './field.ts';
import { clockTimeOf, instantOf } from './instants.ts';
import { controlsOf, type Texts, writeField } from './texts.ts';

const PLAIN_DAY = /^\d{4}-\d\d-\d\d$/;

/** Instants become what the zone's clocks and calendars show. */
function inTimeZone(field: Field, value: unknown, timeZone: string | undefined): unknown {
  const { rows, display } = field;
  if (value === undefined || value === null) return value;
  if (rows) {
    const cells = (row: Values): [string, unknown][] =>
      Object.entries(rows.fields).map(([name, cell]) => [name, inTimeZone(cell, row[name], timeZone)]);
    return [value].flat().map((row) => Object.fromEntries(cells(row as Values)));
  }
  if (field.multiple && Array.isArray(value))
    return value.flatMap((item) => (item === null ? [] : [inTimeZone({ ...field, multiple: false }, item, timeZone)]));
  const instant =
    (display === 'date' || display === 'datetime') &&
    instantOf(value instanceof Date ? value.toISOString() : String(value));
  if (!instant) return value;
  const clock = clockTimeOf(instant, timeZone);
  return display === 'date' ? clock.slice(0, 10) : clock;
}

export function showField(
  name: string,
  field: Field,
  value: unknown,
  locale: string | undefined,
  timeZone: string | undefined,
): Texts {
  const local = inTimeZone(field, value, timeZone);
  // Such as `infinity`, which has no day and month to put in order.
  const isNoDay = field.display === 'date' && !field.parts && typeof local === 'string' && !PLAIN_DAY.test(local);
  return writeField(name, field, local, isNoDay ? undefined : locale);
}

/** A text less what a browser may change by itself on the way to the server. */
function asSubmitted({ control, attributes: { type } }: Field, text: string): string {
  const hasLines = control === 'textarea' || control === 'rich-text';
  const sent = (hasLines ? text.replace(/\r\n?/g, '\n') : text.replace(/[\r\n]/g, '')).normalize('NFC');
  if (type === 'email')
    return sent.trim().replace(/(?<=@)[^@]*$/, (host) => (/[^ -~]/.test(host) && domainToASCII(host)) || host);
  return type === 'url' ? sent.trim() : sent;
}

/** Equal for two lists of texts that say the same, even in different locales, and even if the field refuses them. */
export function gistOf(field: Field, texts: readonly string[], locale: string): string {
  const gists = texts.map((text) => {
    const sent = asSubmitted(field, text);
    const isRead = (field.display || field.json || field.schema.type === 'boolean') && sent.trim();
    const value = isRead ? field.parse(sent.trim(), { locale, options: [] }) : sent;
    return value instanceof Fault || !isRead ? sent : value === false ? '' : JSON.stringify([value]);
  });
  return JSON.stringify([...new Set(gists)].filter(Boolean).sort());
}

/** The same for all the controls of a field, which has several if it has parts. */
export function gistOfField(name: string, field: Field, texts: Texts, locale: string): string {
  const gists = controlsOf(name, field).map(([control, its]) => gistOf(its, texts[control] ?? [], locale));
  return gists.every((gist) => gist === '[]') ? '[]' : gists.join();
}
