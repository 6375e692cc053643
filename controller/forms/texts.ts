// A form as its controls hold it: texts by control name. The controls of a group's rows are named `GROUP.ROW.FIELD`,
// and under the group's own name there is one marker for each row, so that a row with nothing in it still exists.
// The controls of a field with parts are named `FIELD.PART`. Its own name holds a whole value, as an address or a file gives it.

import { memo } from '../common/memo.ts';
import { type Field, own, type Values } from './field.ts';
import type { Form } from './form.ts';
import { fieldsOf } from './form.ts';
import { hasVisible } from './invisible.ts';

export type Texts = Record<string, string[]>;

const markers = (count: number): string[] => Array.from({ length: count }, (_, row) => String(row));

export const rowCount = (texts: Texts, group: string): number => texts[group]?.length ?? 0;

/** A control's name in its parts: `lists.2.votes` is the field `votes` in row 2 of the group `lists`. A part stays with its field: `birth.day`. */
export function splitName(name: string): { field: string; group?: string; row?: number } {
  if (!name.includes('.')) return { field: name };
  const [, group, row, field] = /^(\w+)\.(\d+)\.(\w+(?:\.\w+)?)$/.exec(name) ?? [];
  return group && field ? { field, group, row: Number(row) } : { field: name };
}

/** A control's name less its row, which is the same for every row: `lists.votes`. */
export function columnName(name: string): string {
  const { field, group } = splitName(name);
  return group ? `${group}.${field}` : field;
}

/** The name of another control in the same form, row or field with parts. */
export const nameBeside = (name: string, other: string): string => name.slice(0, name.lastIndexOf('.') + 1) + other;

/** For a part's control, the name of its field: `birth` for `birth.day`. */
export function ownerOf(name: string): string | undefined {
  return splitName(name).field.includes('.') ? name.slice(0, name.lastIndexOf('.')) : undefined;
}

/** The field that a control's name stands for. */
export function fieldAt(form: Form, name: string): Field | undefined {
  const owner = ownerOf(name);
  if (owner !== undefined) return own(fieldAt(form, owner)?.parts?.form.fields ?? {}, name.slice(owner.length + 1));
  const { field, group } = splitName(name);
  return own(group ? (own(form.fields, group)?.rows?.fields ?? {}) : form.fields, field);
}

/** A field under its own name, then each of its parts under theirs. */
export function controlsOf(name: string, field: Field): [name: string, field: Field][] {
  const parts = field.parts ? fieldsOf(field.parts.form) : [];
  return [[name, field], ...parts.map(([part, inner]): [string, Field] => [`${name}.${part}`, inner])];
}

const namesIn = memo((form: Form) => fieldsOf(form).flatMap((each) => controlsOf(...each).map(([name]) => name)));

export const allFields: (form: Form) => readonly Field[] = memo(({ fields }) =>
  Object.values(fields).flatMap((field) => {
    const inner = field.rows ?? field.parts?.form;
    return [field, ...(inner ? allFields(inner) : [])];
  }),
);

/** The distinct texts that say something. */
export function meaningful(field: Field, sent: readonly string[] = []): string[] {
  const isAsSent = field.secret || field.exact;
  if (sent.length === 1) {
    const text = isAsSent ? sent[0] : sent[0]?.trim();
    return text && (isAsSent || hasVisible(text)) ? [text] : [];
  }
  return [...new Set(isAsSent ? sent : sent.map((text) => text.trim()).filter(hasVisible))].filter(Boolean);
}

/** Whether none of a form's controls says anything. */
export const isBlank = (form: Form, texts: Texts, prefix: string): boolean =>
  namesIn(form).every((name) => meaningful(fieldAt(form, name) as Field, texts[prefix + name]).length === 0);

/** Whether a request had any of a field's controls, even an empty one. */
export const wasSent = (name: string, field: Field, texts: Texts): boolean =>
  controlsOf(name, field).some(([control]) => texts[control]?.length);

export const hasFiles = memo((form: Form) => allFields(form).some(({ control }) => control === 'file'));

/** The declared fields of a request, and no others. Rows are numbered afresh, so there are no more than were sent. */
export function textsOf(form: Form, sent: URLSearchParams): Texts {
  const texts: Texts = {};
  for (const [name, { rows, parts }] of fieldsOf(form)) {
    if (!rows) {
      texts[name] = sent.getAll(name);
      if (parts) for (const part of namesIn(parts.form)) texts[`${name}.${part}`] = sent.getAll(`${name}.${part}`);
      continue;
    }
    const inRow = new RegExp(`^${name}\\.(\\d+)\\.`);
    const numbers = new Set([...sent.getAll(name), ...[...sent.keys()].flatMap((key) => inRow.exec(key)?.[1] ?? [])]);
    texts[name] = markers(numbers.size);
    for (const [row, number] of [...numbers].sort((a, b) => Number(a) - Number(b)).entries()) {
      for (const inner of namesIn(rows)) texts[`${name}.${row}.${inner}`] = sent.getAll(`${name}.${number}.${inner}`);
    }
  }
  return texts;
}

export function withoutSecrets(form: Form, texts: Texts): Texts {
  return Object.fromEntries(Object.entries(texts).filter(([name]) => !fieldAt(form, name)?.secret));
}

/** One field's value as its controls hold it. With no locale, as an address holds it. */
export function writeField(name: string, field: Field, value: unknown, locale?: string): Texts {
  const items =
    value === undefined || value === null || field.secret
      ? []
      : field.multiple || field.rows
        ? [value].flat()
        : [value];
  const { rows, parts } = field;
  if (parts && (locale || !field.plain)) {
    const values = items.length > 0 ? parts.write(value, locale ?? 'en') : {};
    const each = fieldsOf(parts.form).map(([part, inner]) =>
      writeField(`${name}.${part}`, inner, values[part], locale),
    );
    return Object.assign({ [name]: [] }, ...each);
  }
  if (!rows) return { [name]: items.map((item) => field.format(item, locale)).filter(Boolean) };
  const cells = (items as Values[]).flatMap((values, row) =>
    Object.entries(rows.fields).map(([inner, cell]) =>
      writeField(`${name}.${row}.${inner}`, cell, values[inner], locale),
    ),
  );
  return Object.assign({ [name]: markers(items.length) }, ...cells);
}

export function writeForm({ fields }: Form, values: Values, locale?: string): Texts {
  return Object.assign(
    {},
    ...Object.entries(fields).map(([name, field]) => writeField(name, field, values[name], locale)),
  );
}

const NEEDS_NO_ENCODING = /^[\w.-]*$/;

// A list writes a query for each link, and most hold nothing but an id.
const withPair = (query: string, name: string, text: string): string =>
  (query && `${query}&`) +
  (NEEDS_NO_ENCODING.test(text) && NEEDS_NO_ENCODING.test(name)
    ? `${name}=${text}`
    : new URLSearchParams([[name, text]]).toString());

/** Values as a query string, leaving out those that an empty field gives anyway. */
export function queryText(form: Form | undefined, values: Values | undefined): string {
  let query = '';
  if (!form || !values) return query;
  for (const entry of fieldsOf(form)) {
    const name = entry[0];
    const field = entry[1];
    const value = values[name];
    if (value === undefined || (field.empty !== undefined && !field.parts && String(value) === String(field.empty)))
      continue;
    if (value !== null && isSingle(field)) {
      const text = field.format(value);
      if (text) query = withPair(query, name, text);
    } else
      for (const [control, texts] of Object.entries(writeField(name, field, value)))
        for (const text of texts) query = withPair(query, control, text);
  }
  return query;
}

const isSingle = memo((field: Field) => !field.multiple && !field.rows && !field.parts && !field.secret);

/** What a button inside a form asks for: `add:GROUP`, `remove:GROUP.ROW`, `clear:FIELD`, or just to refresh. */
export function applyEdit(form: Form, texts: Texts, edit: string): Texts {
  const [, verb, target = ''] = /^(\w+):(.*)$/.exec(edit) ?? [];
  if (verb === 'clear' && fieldAt(form, target)) return { ...texts, [target]: [] };
  const [group = '', removed] = target.split('.');
  const rows = own(form.fields, group)?.rows;
  if (!rows) return texts;
  const count = rowCount(texts, group);
  if (verb === 'add') return { ...texts, [group]: markers(count + 1) };

  const kept = markers(count).filter((row) => row !== removed);
  const others = Object.entries(texts).filter(([name]) => !name.startsWith(`${group}.`));
  const cells = kept.flatMap((was, row) =>
    namesIn(rows).map((inner) => [`${group}.${row}.${inner}`, texts[`${group}.${was}.${inner}`] ?? []]),
  );
  return Object.fromEntries([...others, [group, markers(kept.length)], ...cells]);
}
