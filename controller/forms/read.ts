import type { Message } from '../i18n/catalogue.ts';
import { formatLocaleOf } from '../i18n/translator.ts';
import { unlessThrown } from './define.ts';
import {
  type Check,
  Fault,
  type Field,
  type Option,
  type OptionValue,
  type Parts,
  type Reader,
  type Reading,
  type Values,
} from './field.ts';
import type { Form } from './form.ts';
import { fieldsOf } from './form.ts';
import { Offers } from './options.ts';
import { checkValues } from './schema.ts';
import { columnName, isBlank, meaningful, rowCount, type Texts, wasSent, writeField } from './texts.ts';

export interface InputError {
  /** The controls at fault. There is none when the error is about the form as a whole. */
  fields: readonly string[];
  reason: Fault | Message;
  /** Where one error stands for those of a field's parts: their controls. The reason is the first one's. */
  within?: readonly string[];
}

export interface CheckedInput {
  /** The fields that are valid. An optional field left empty is there, as `undefined`. */
  values: Values;
  errors: InputError[];
  /** The labels of what was chosen among loaded choices, by field and value. */
  labels: Record<string, Record<string, string>>;
}

/** A form that changes something stored, and so reads its texts in its own way. */
export interface EditForm extends Form {
  read(texts: Texts, reader: Reader, offers: Offers): Promise<CheckedInput>;
}

export const isEditForm = (form: Form | undefined): form is EditForm => form !== undefined && 'read' in form;

/** What a form's texts would change. */
export interface Before {
  stored: Values;
  /** The fields whose texts say nothing new. */
  untouched: ReadonlySet<string>;
}

interface Task extends Omit<CheckedInput, 'values'> {
  texts: Texts;
  reader: Reader;
  offers: Offers;
  before: Before | undefined;
}

/** Stands for a value whose errors are recorded already. */
const REPORTED = new Fault('reported');

/** Converts and checks a form's texts, and gives every error at once. Many rows may share their `offers`. */
export function readForm(form: Form, texts: Texts, reader: Reader, offers = new Offers()): Promise<CheckedInput> {
  return isEditForm(form) ? form.read(texts, reader, offers) : readChanges(form, texts, reader, offers, undefined);
}

/**
 * An untouched field is neither checked nor given back, whatever it holds, unless a field that it follows has
 * changed. A rule across fields sees its stored value.
 */
export async function readChanges(
  form: Form,
  texts: Texts,
  reader: Reader,
  offers: Offers,
  before: Before | undefined,
): Promise<CheckedInput> {
  const task: Task = { texts, reader, offers, before, errors: [], labels: {} };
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

function staysAsStored(
  name: string,
  field: Field,
  { before, texts }: Task,
  values: Values,
  kept: Set<string>,
): boolean {
  if (!before) return false;
  const counts = isActive(field, values);
  const isAsItWas = Object.keys(field.when ?? {}).every((other) => kept.has(other));
  if (!isAsItWas && counts !== isActive(field, before.stored)) return false;
  // A browser sends nothing for a control that is out of use.
  if (!counts) return name in before.stored && (before.untouched.has(name) || !wasSent(name, field, texts));
  const follows = [...(field.dependsOn ?? []), ...(field.sameAs ? [field.sameAs] : [])];
  return (
    before.untouched.has(name) && follows.every((other) => kept.has(other) || values[other] === before.stored[other])
  );
}

async function readFields(task: Task, form: Form, prefix: string): Promise<Values> {
  const values: Values = {};
  const failed = new Set<string>();
  const kept = new Set<string>();
  const stored = prefix ? undefined : task.before?.stored;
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
    if (stored && staysAsStored(name, field, task, values, kept)) {
      kept.add(name);
      values[name] = isActive(field, values) ? (stored[name] ?? field.empty) : undefined;
    } else if (!isActive(field, values)) values[name] = undefined;
    else if (field.dependsOn?.some((other) => failed.has(other))) fail([name], REPORTED);
    else {
      const reading = field.rows
        ? readRows(task, field.rows, name)
        : (field.parts ? readParts : readField)(task, field, prefix + name, values);
      const value = reading instanceof Promise ? await reading : reading;
      if (value instanceof Fault) fail([name], value);
      else if (value === undefined && field.required) fail([name], new Fault('required'));
      else values[name] = value;
    }
  }
  for (const [name, fault] of checkValues(form, values)) {
    // Reading has checked the choices already, and has let those stand that the row holds.
    const isSettled = failed.has(name) || kept.has(name) || (stored && fault.rule === 'choice');
    if (!isSettled && !(fault.rule === 'min-choices' && exclusiveIn(form.fields[name], values[name]) !== undefined))
      fail([name], fault);
  }

  for (const [name, field] of fields) {
    const { sameAs, check } = field;
    if (failed.has(name) || kept.has(name) || !isActive(field, values)) continue;
    const differs = sameAs && !failed.has(sameAs) && values[name] !== values[sameAs];
    const verdict = differs
      ? new Fault('same-as')
      : check && values[name] !== undefined && (await (check as Check<unknown>)(values[name], task.reader));
    if (verdict) fail([name], verdict);
  }
  const isLacking = (name: string): boolean => {
    const field = form.fields[name];
    return failed.has(name) || Boolean(values[name] === undefined && field?.required && isActive(field, values));
  };
  for (const rule of form.rules) {
    if (rule.fields.some(isLacking) || (rule.fields.length > 0 && rule.fields.every((name) => kept.has(name))))
      continue;
    const verdict = await (rule.check as Check<Values>)(values, task.reader);
    if (verdict) fail(rule.fields, verdict);
  }
  for (const name of kept) delete values[name];
  return values;
}

/** A promise only if the field needs one: a file of 200,000 rows has over a million of them. */
function readField(task: Task, field: Field, name: string, siblings: Values): unknown {
  const texts = meaningful(field, task.texts[name]);
  if (texts.length === 0) return Array.isArray(field.empty) ? [...field.empty] : field.empty;
  // A file that was just chosen comes before the one that it replaces.
  if (field.control === 'file') texts.length = 1;
  if (!field.multiple && texts.length > 1) return new Fault('repeated');
  if (field.multiple || field.options || field.resolve) return resolveTexts(task, field, name, texts, siblings);
  return field.parse(texts[0] as string, { locale: formatLocaleOf(task.reader), options: [] });
}

/** What a row holds stays on offer for that row, as long as the fields that the choice depends on stay too. */
export function withStored(
  offered: readonly Option[],
  name: string,
  { dependsOn = [] }: Field,
  stored: Values,
  siblings: Values,
): readonly Option[] {
  if (dependsOn.some((other) => stored[other] !== null && String(siblings[other]) !== String(stored[other])))
    return offered;
  const isExtra = (value: unknown): boolean =>
    String(value ?? '') !== '' && !offered.some((option) => String(option.value) === String(value));
  const extra = [...new Set([stored[name]].flat())].filter(isExtra);
  return extra.length > 0 ? [...offered, ...extra.map((value) => ({ value }) as Option)] : offered;
}

async function resolveTexts(
  task: Task,
  field: Field,
  name: string,
  texts: string[],
  siblings: Values,
): Promise<unknown> {
  const { reader } = task;
  const offered = field.options ? await task.offers.load(field, siblings, reader) : [];
  const reading: Reading = {
    locale: formatLocaleOf(reader),
    options: field.options && task.before ? withStored(offered, name, field, task.before.stored, siblings) : offered,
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
  const alone = exclusiveIn(field, values);
  if (alone === undefined || values.length === 1) return field.multiple ? values : values[0];
  return new Fault('exclusive', { value: alone, option: offered.find(({ value }) => value === alone)?.label });
}

const exclusiveIn = (field: Field | undefined, chosen: unknown): OptionValue | undefined =>
  field?.exclusive?.find((value) => (chosen as unknown[]).includes(value));

/** From its parts, or if they are all empty, from the whole value that a program, an address or a file has given. */
async function readParts(task: Task, field: Field, name: string, siblings: Values): Promise<unknown> {
  if (!isBlank((field.parts as Parts).form, task.texts, `${name}.`)) return joinParts(task, field, name, siblings);
  const whole = await readField(task, field, name, siblings);
  if (whole instanceof Fault || meaningful(field, task.texts[name]).length === 0) return whole;
  // It must meet the rules of the parts too, and lose nothing by being split into them.
  const texts = unlessThrown(() => writeField(name, field, whole, formatLocaleOf(task.reader)));
  const value = texts instanceof Fault ? texts : await joinParts({ ...task, texts }, field, name, siblings);
  return value instanceof Fault || field.format(value) === field.format(whole) ? value : new Fault('invalid');
}

async function joinParts(task: Task, field: Field, name: string, siblings: Values): Promise<unknown> {
  const { form, read } = field.parts as Parts;
  const errors: InputError[] = [];
  const values = await readFields({ ...task, errors, before: undefined }, form, `${name}.`);
  const [first] = inFormOrder(errors, task.texts);
  if (first) {
    const within = errors.flatMap(({ fields }) => fields);
    const asOne = { fields: [name], reason: first.reason, within: [...new Set([...first.fields, ...within])] };
    // A plain value is one answer, and has one error. The members of an object have one each.
    const each = errors.map((error) => (error.fields.length > 0 ? error : { ...error, fields: [name] }));
    task.errors.push(...(field.plain ? [asOne] : each));
    return REPORTED;
  }
  const value = read(values, formatLocaleOf(task.reader));
  if (value instanceof Fault || !field.plain || typeof value === 'boolean') return value;
  return resolveTexts(task, field, name, [field.format(value)], siblings);
}

/** A row left blank is no row, so a form can offer a spare one. */
async function readRows(task: Task, row: Form, group: string): Promise<unknown> {
  const before = task.errors.length;
  const rows: Values[] = [];
  for (let index = 0; index < rowCount(task.texts, group); index++) {
    const prefix = `${group}.${index}.`;
    if (!isBlank(row, task.texts, prefix)) rows.push(await readFields(task, row, prefix));
  }
  return task.errors.length > before ? REPORTED : rows;
}
