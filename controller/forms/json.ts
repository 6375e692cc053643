// Values from a program. They become the texts that a form would have sent, so that one set of rules reads both.

import type { Context } from '../context/context.ts';
import { Fault, type Field, own, type Reader, type Values } from './field.ts';
import type { Form } from './form.ts';
import type { Offers } from './options.ts';
import { type CheckedInput, type InputError, readForm } from './read.ts';
import { type Texts, writeForm } from './texts.ts';

export type JsonKind = 'integer' | 'decimal' | 'boolean' | 'choice' | 'string';

const PLAIN_DECIMAL = /^-?\d+(\.\d+)?$/;
/** What a double is sure to carry unchanged. */
const EXACT_DIGITS = 15;

export const isPlainObject = (value: unknown): value is Values =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** What one of a field's values is in JSON. */
export function kindOf({ schema, multiple, options, display }: Field): JsonKind {
  const { type } = multiple ? (schema.items as Field['schema']) : schema;
  if (type === 'integer' || type === 'boolean') return type;
  if (options) return 'choice';
  return display === 'number' || /^[A-Z]{3}$/.test(display ?? '') ? 'decimal' : 'string';
}

function textOf(field: Field, value: unknown): string | Fault {
  const kind = kindOf(field);
  const wrong = (expected: string = kind): Fault => new Fault('type', { expected });
  if (kind === 'boolean') return typeof value === 'boolean' ? field.format(value) : wrong();
  if (kind === 'integer') return Number.isInteger(value) ? String(value) : wrong();
  if (kind === 'string') {
    if (typeof value !== 'string') return wrong();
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
    else if (value === null || value === undefined) into.texts[control] = [];
    else if ((field.rows || field.multiple) && !Array.isArray(value))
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

/** Checks a JSON object against a form. The fields that it leaves out come from `stored`, and are not blamed. */
export async function readJson(
  form: Form,
  json: unknown,
  reader: Reader,
  { offers, stored }: { offers?: Offers; stored?: Values | undefined } = {},
): Promise<CheckedInput> {
  const { texts, errors } = textsOfJson(form, json);
  if (!isPlainObject(json)) return { values: {}, errors, labels: {} };
  const checked = await readOver(form, texts, stored, reader, offers);
  const isNew = ({ fields }: InputError): boolean => !errors.some((error) => error.fields[0] === fields[0]);
  return { ...checked, errors: [...errors, ...checked.errors.filter(isNew)] };
}

/** Reads some texts laid over a stored row, so that a rule across fields sees them all. */
export async function readOver(
  form: Form,
  texts: Texts,
  stored: Values | undefined,
  reader: Reader,
  offers?: Offers,
): Promise<CheckedInput> {
  if (!stored) return readForm(form, texts, reader, offers);
  const checked = await readForm(form, { ...writeForm(form, stored), ...texts }, reader, offers);
  const values = Object.entries(checked.values).filter(([name]) => name in texts);
  const errors = checked.errors.filter(({ fields }) => fields.some((name) => name in texts));
  return { ...checked, values: Object.fromEntries(values), errors };
}

/** For reading values that come from no page, and so have no parameters and no files. */
export const readerWithout = (context: Context): Reader => ({
  ...context,
  params: {},
  findUpload: async () => undefined,
});
