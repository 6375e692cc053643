import type { Message } from '../i18n/catalogue.ts';
import { Fault, type Field, type Reading } from './field.ts';
import type { Form } from './form.ts';
import type { Offers } from './options.ts';
import { checkValues } from './schema.ts';

export type Values = Record<string, unknown>;
/** What was typed, by field. */
export type Texts = Record<string, string[]>;

export interface InputError {
  /** Absent when the error is about the form as a whole. */
  field?: string;
  reason: Fault | Message;
}

export interface CheckedInput {
  /** The fields that are valid. An optional field left empty is there, as `undefined`. */
  values: Values;
  errors: InputError[];
}

/** Converts and checks the declared fields, and ignores any others. */
export function readForm(form: Form, sent: URLSearchParams, locale: string, offers: Offers): CheckedInput {
  const values: Values = {};
  const unreadable = new Map<string, Fault>();
  for (const [name, field] of Object.entries(form.fields)) {
    const value = readField(field, sent.getAll(name), { locale, options: offers.of(field) });
    if (value instanceof Fault) unreadable.set(name, value);
    else values[name] = value;
  }
  const invalid = checkValues(form, values);
  const errors: InputError[] = [];
  for (const name of Object.keys(form.fields)) {
    const reason = unreadable.get(name) ?? invalid.get(name);
    if (!reason) continue;
    errors.push({ field: name, reason });
    delete values[name];
  }
  return { values, errors };
}

function readField(field: Field, sent: string[], reading: Reading): unknown {
  const texts = [...new Set(field.secret ? sent : sent.map((text) => text.trim()))].filter(Boolean);
  if (texts.length === 0) return Array.isArray(field.empty) ? [...field.empty] : field.empty;
  if (!field.multiple) return texts.length > 1 ? new Fault('repeated') : field.parse(texts[0] as string, reading);
  const values = texts.map((text) => field.parse(text, reading));
  return values.find((value) => value instanceof Fault) ?? values;
}

/** What was typed in a form, to show it again. */
export function textsOf(form: Form, sent: URLSearchParams): Texts {
  const shown = Object.entries(form.fields).filter(([, field]) => !field.secret);
  return Object.fromEntries(shown.map(([name]) => [name, sent.getAll(name)]));
}

/** A value as its control holds it. With no locale, as an address holds it. */
export function writeField(field: Field, value: unknown, locale?: string): string[] {
  if (value === undefined || value === null || field.secret) return [];
  return (Array.isArray(value) ? value : [value]).map((item) => field.format(item, locale)).filter(Boolean);
}

/** Values as a query string, leaving out those that an empty field gives anyway. */
export function writeQuery(form: Form, values: Values): URLSearchParams {
  const query = new URLSearchParams();
  for (const [name, field] of Object.entries(form.fields)) {
    const texts = writeField(field, values[name]);
    if (texts.join() !== writeField(field, field.empty).join()) for (const text of texts) query.append(name, text);
  }
  return query;
}
