import type { Message } from '../i18n/catalogue.ts';
import { type Check, Fault, type Field, type Reader, type Reading, type Values } from './field.ts';
import type { Form } from './form.ts';
import { fieldsOf } from './form.ts';
import { Offers } from './options.ts';
import { checkValues } from './schema.ts';
import { columnName, rowCount, type Texts } from './texts.ts';

export interface InputError {
  /** The controls at fault. There is none when the error is about the form as a whole. */
  fields: readonly string[];
  reason: Fault | Message;
}

export interface CheckedInput {
  /** The fields that are valid. An optional field left empty is there, as `undefined`. */
  values: Values;
  errors: InputError[];
  /** The labels of what was chosen among loaded choices, by field and value. */
  labels: Record<string, Record<string, string>>;
}

interface Task extends Omit<CheckedInput, 'values'> {
  texts: Texts;
  reader: Reader;
  offers: Offers;
}

/** Stands for a value whose errors are recorded already. */
const REPORTED = new Fault('reported');

/** Converts and checks a form's texts, and gives every error at once. Many rows may share their `offers`. */
export async function readForm(form: Form, texts: Texts, reader: Reader, offers = new Offers()): Promise<CheckedInput> {
  const task: Task = { texts, reader, offers, errors: [], labels: {} };
  const values = await readFields(task, form, '');
  return {
    values,
    errors: task.errors.length > 1 ? inFormOrder(task.errors, texts) : task.errors,
    labels: task.labels,
  };
}

function inFormOrder(errors: InputError[], texts: Texts): InputError[] {
  const places = new Map(Object.keys(texts).map((name, place) => [name, place]));
  const placeOf = ({ fields: [first = ''] }: InputError): number => places.get(first) ?? -1;
  return errors.toSorted((a, b) => placeOf(a) - placeOf(b));
}

export const isActive = ({ when }: Field, values: Values): boolean =>
  !when ||
  Object.entries(when).every(([name, wanted]) => [values[name]].flat().some((value) => wanted.includes(value)));

async function readFields(task: Task, form: Form, prefix: string): Promise<Values> {
  const values: Values = {};
  const failed = new Set<string>();
  const fail = (names: readonly string[], reason: InputError['reason']): void => {
    if (reason !== REPORTED) task.errors.push({ fields: names.map((name) => prefix + name), reason });
    for (const name of names) {
      failed.add(name);
      delete values[name];
    }
  };
  const fields = fieldsOf(form);

  // In order, so that a field can depend on those before it.
  for (const [name, field] of fields) {
    if (!isActive(field, values)) values[name] = undefined;
    else if (field.dependsOn?.some((other) => failed.has(other))) fail([name], REPORTED);
    else {
      const reading = field.rows ? readRows(task, field.rows, name) : readField(task, field, prefix + name, values);
      const value = reading instanceof Promise ? await reading : reading;
      if (value instanceof Fault) fail([name], value);
      else if (value === undefined && field.required) fail([name], new Fault('required'));
      else values[name] = value;
    }
  }
  for (const [name, fault] of checkValues(form, values)) if (!failed.has(name)) fail([name], fault);

  for (const [name, field] of fields) {
    const { sameAs, check } = field;
    if (failed.has(name) || !isActive(field, values)) continue;
    const differs = sameAs && !failed.has(sameAs) && values[name] !== values[sameAs];
    const verdict = differs
      ? new Fault('same-as')
      : check && values[name] !== undefined && (await (check as Check<unknown>)(values[name], task.reader));
    if (verdict) fail([name], verdict);
  }
  for (const rule of form.rules) {
    const verdict =
      !rule.fields.some((name) => failed.has(name)) && (await (rule.check as Check<Values>)(values, task.reader));
    if (verdict) fail(rule.fields, verdict);
  }
  return values;
}

/** The distinct texts that say something. */
export function meaningful(field: Field, sent: readonly string[] = []): string[] {
  if (sent.length === 1) {
    const text = field.secret ? sent[0] : sent[0]?.trim();
    return text ? [text] : [];
  }
  return [...new Set(field.secret ? sent : sent.map((text) => text.trim()))].filter(Boolean);
}

/** A promise only if the field needs one: a file of 200,000 rows has over a million of them. */
function readField(task: Task, field: Field, name: string, siblings: Values): unknown {
  const texts = meaningful(field, task.texts[name]);
  if (texts.length === 0) return Array.isArray(field.empty) ? [...field.empty] : field.empty;
  // A file that was just chosen comes before the one that it replaces.
  if (field.control === 'file') texts.length = 1;
  if (!field.multiple && texts.length > 1) return new Fault('repeated');
  if (field.multiple || field.options || field.resolve) return resolveTexts(task, field, name, texts, siblings);
  return field.parse(texts[0] as string, { locale: task.reader.locale, options: [] });
}

async function resolveTexts(
  task: Task,
  field: Field,
  name: string,
  texts: string[],
  siblings: Values,
): Promise<unknown> {
  const { reader } = task;
  const reading: Reading = {
    locale: reader.locale,
    options: field.options ? await task.offers.load(field, siblings, reader) : [],
  };
  const values = [];
  for (const text of texts) {
    const parsed = field.parse(text, reading);
    const value = parsed instanceof Fault || !field.resolve ? parsed : await field.resolve(parsed as never, reader);
    if (value instanceof Fault) return value;
    values.push(value);
    const label = reading.options.find((option) => option.value === value)?.label;
    const key = columnName(name);
    if (label !== undefined) task.labels[key] = { ...task.labels[key], [String(value)]: label };
  }
  return field.multiple ? values : values[0];
}

/** A row left blank is no row, so a form can offer a spare one. */
async function readRows(task: Task, row: Form, group: string): Promise<unknown> {
  const before = task.errors.length;
  const rows: Values[] = [];
  for (let index = 0; index < rowCount(task.texts, group); index++) {
    const prefix = `${group}.${index}.`;
    const isBlank = Object.entries(row.fields).every(
      ([name, field]) => meaningful(field, task.texts[prefix + name]).length === 0,
    );
    if (!isBlank) rows.push(await readFields(task, row, prefix));
  }
  return task.errors.length > before ? REPORTED : rows;
}
