// Values from a program. They become the texts that a form would have sent, so that one set of rules reads both.

import { isDeepStrictEqual } from 'node:util';
import type { Context } from '../context/context.ts';
import { formatLocaleOf } from '../i18n/translator.ts';
import { timeZoneOf } from './date-time-field.ts';
import { someInJson } from './exact-json.ts';
import { Fault, type Field, own, type Reader, type Values } from './field.ts';
import { type Form, fieldsOf } from './form.ts';
import { instantOf } from './instants.ts';
import { faultOfJson } from './json-field.ts';
import { Offers } from './options.ts';
import { type CheckedInput, type InputError, readChanges, readForm } from './read.ts';
import { gistOf, showField } from './shown.ts';
import { ownerOf, type Texts, writeField } from './texts.ts';

export type JsonKind = 'integer' | 'decimal' | 'boolean' | 'choice' | 'string' | 'json';

const PLAIN_DECIMAL = /^-?\d+(\.\d+)?$/;
/** What a double is sure to carry unchanged. */
const EXACT_DIGITS = 15;

export const isPlainObject = (value: unknown): value is Values =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** What one of a field's values is in JSON. */
export function kindOf({ schema, multiple, options, display, json }: Field): JsonKind {
  if (json) return 'json';
  const { type } = multiple ? (schema.items as Field['schema']) : schema;
  if (type === 'integer' || type === 'boolean') return type;
  if (options) return type === 'string' ? 'string' : 'choice';
  return display === 'number' || /^[A-Z]{3}$/.test(display ?? '') ? 'decimal' : 'string';
}

function textOf(field: Field, value: unknown): string | Fault {
  const text = plainTextOf(field.plain ?? field, value);
  return text && typeof text === 'string' && field.fromPlain ? field.fromPlain(text) : text;
}

function plainTextOf(field: Field, value: unknown): string | Fault {
  const kind = kindOf(field);
  const wrong = (expected: string = kind): Fault => new Fault('type', { expected });
  if (kind === 'json') {
    // It may have been rounded when the request was parsed.
    const isTooLarge = (part: unknown): boolean => typeof part === 'number' && Math.abs(part) > Number.MAX_SAFE_INTEGER;
    return faultOfJson(value) ?? (someInJson(value, isTooLarge) ? new Fault('json-number') : field.format(value));
  }
  if (kind === 'boolean') return typeof value === 'boolean' ? field.format(value) : wrong();
  if (kind === 'integer') return Number.isInteger(value) ? String(value) : wrong();
  if (kind === 'string') {
    if (typeof value !== 'string') return wrong();
    if (field.display === 'datetime') return instantOf(value) ? value : new Fault('instant');
    // Day and month would be read in the order of a language, which a program does not have.
    return field.display === 'date' && !/^\d{4}-\d\d-\d\d$/.test(value) ? wrong('date') : value;
  }
  if (typeof value !== 'string' && typeof value !== 'number') return wrong();
  if (kind === 'choice') return String(value);
  const isExact = typeof value === 'string' || String(value).replace(/^[-0.]+|\./g, '').length <= EXACT_DIGITS;
  return isExact && PLAIN_DECIMAL.test(String(value)) ? field.format(value) : wrong();
}

interface Converted {
  texts: Texts;
  errors: InputError[];
}

function convert(form: Form, json: unknown, prefix: string, into: Converted): void {
  const fail = (name: string, reason: Fault): void => void into.errors.push({ fields: name ? [name] : [], reason });
  if (!isPlainObject(json)) {
    fail(prefix.slice(0, -1), new Fault('type', { expected: 'object' }));
    return;
  }
  for (const [name, value] of Object.entries(json)) {
    const field = own(form.fields, name);
    const control = prefix + name;
    if (!field) fail(control, new Fault('undeclared', { name }));
    else if (value === null || value === undefined) into.texts[control] = field.rows ? [] : [''];
    else if (field.parts && !field.plain) {
      into.texts[control] = [];
      convert(field.parts.form, value, `${control}.`, into);
    } else if ((field.rows || field.multiple) && !Array.isArray(value))
      fail(control, new Fault('type', { expected: 'array' }));
    else if (field.rows) {
      const rows = value as unknown[];
      const limit = field.schema.maxItems as number;
      if (rows.length > limit) fail(control, new Fault('max-rows', { limit }));
      else {
        into.texts[control] = rows.map((_, row) => String(row));
        for (const [row, inner] of rows.entries()) convert(field.rows, inner, `${control}.${row}.`, into);
      }
    } else {
      const texts = (field.multiple ? (value as unknown[]) : [value]).map((item) => textOf(field, item));
      const fault = texts.find((text) => text instanceof Fault);
      if (fault) fail(control, fault);
      else into.texts[control] = texts as string[];
    }
  }
}

/** The texts of a JSON object, and what could not become one: undeclared fields and values of the wrong type. */
export function textsOfJson(form: Form, json: unknown): Converted {
  const converted: Converted = { texts: {}, errors: [] };
  convert(form, json, '', converted);
  return converted;
}

/** Checks a JSON object against a form. Over a stored row, only the members that differ from it are checked and given back. */
export async function readJson(
  form: Form,
  json: unknown,
  reader: Reader,
  { offers, stored }: { offers?: Offers | undefined; stored?: Values | undefined } = {},
): Promise<CheckedInput> {
  if (!isPlainObject(json)) return { values: {}, errors: textsOfJson(form, json).errors, labels: {} };
  const isChange = ([name, value]: [string, unknown]): boolean =>
    !stored || !own(form.fields, name) || !(name in stored) || !isDeepStrictEqual(value ?? null, stored[name]);
  const { texts, errors } = textsOfJson(
    form,
    stored ? Object.fromEntries(Object.entries(json).filter(isChange)) : json,
  );
  const checked = await (stored
    ? readTouched(form, texts, stored, reader, offers)
    : readForm(form, texts, reader, offers));
  const isNew = ({ fields }: InputError): boolean =>
    !errors.some(({ fields: [name] }) => name === fields[0] || ownerOf(name ?? '') === (fields[0] ?? ''));
  return { ...checked, errors: [...errors, ...checked.errors.filter(isNew)] };
}

/** Reads a file's cells over a stored row. A cell that says what the row holds already is neither checked nor given back. */
export function readOver(
  form: Form,
  texts: Texts,
  stored: Values | undefined,
  reader: Reader,
  offers?: Offers,
): Promise<CheckedInput> {
  if (!stored) return readForm(form, texts, reader, offers);
  const locale = formatLocaleOf(reader);
  const touched: Texts = {};
  for (const [name, field] of fieldsOf(form)) {
    const cells = texts[name];
    if (!cells) continue;
    const held = writeField(name, field, stored[name])[name] ?? [];
    // Reading a file drops the spaces around a cell.
    const gist = (each: string[]): string =>
      gistOf(
        field,
        each.map((text) => text.trim()),
        locale,
      );
    if (cells.join('\0') === held.join('\0') || gist(cells) === gist(held)) continue;
    // A person gives an instant as the pages show it, without its fraction of a second, or only its day.
    const shown =
      field.display?.startsWith('date') && showField(name, field, stored[name], undefined, timeZoneOf(reader));
    if (!shown || gist(cells) !== gist(shown[name] ?? [])) touched[name] = cells;
  }
  return readTouched(form, touched, stored, reader, offers);
}

async function readTouched(
  form: Form,
  touched: Texts,
  stored: Values,
  reader: Reader,
  offers = new Offers(),
): Promise<CheckedInput> {
  const untouched = new Set<string>();
  const texts = { ...touched };
  for (const [name, field] of fieldsOf(form)) {
    if (name in touched || !(name in stored)) continue;
    untouched.add(name);
    if (field.when || field.dependsOn || field.sameAs) Object.assign(texts, writeField(name, field, stored[name]));
  }
  const checked = await readChanges(form, texts, reader, offers, { stored, untouched });
  for (const name of untouched) delete checked.values[name];
  return checked;
}

/** For reading values that come from no page, and so have no parameters and no files. */
export const readerWithout = (context: Context): Reader => ({
  ...context,
  params: {},
  findUpload: async () => undefined,
});
