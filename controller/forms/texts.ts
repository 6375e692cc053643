// A form as its controls hold it: texts by control name. The controls of a group's rows are named `GROUP.ROW.FIELD`,
// and under the group's own name there is one marker for each row, so that a row with nothing in it still exists.

import { memo } from '../common/memo.ts';
import { type Field, own, type Values } from './field.ts';
import type { Form } from './form.ts';
import { fieldsOf } from './form.ts';

export type Texts = Record<string, string[]>;

const markers = (count: number): string[] => Array.from({ length: count }, (_, row) => String(row));

export const rowCount = (texts: Texts, group: string): number => texts[group]?.length ?? 0;

/** A control's name in its parts: `lists.2.votes` is the field `votes` in row 2 of the group `lists`. */
export function splitName(name: string): { field: string; group?: string; row?: number } {
  if (!name.includes('.')) return { field: name };
  const [, group, row, field] = /^(\w+)\.(\d+)\.(\w+)$/.exec(name) ?? [];
  return group && field ? { field, group, row: Number(row) } : { field: name };
}

/** A control's name less its row, which is the same for every row: `lists.votes`. */
export function columnName(name: string): string {
  const { field, group } = splitName(name);
  return group ? `${group}.${field}` : field;
}

/** The name of another field's control in the same row, or the same form. */
export function nameBeside(name: string, other: string): string {
  const { group, row } = splitName(name);
  return group ? `${group}.${row}.${other}` : other;
}

/** The field that a control's name stands for. */
export function fieldAt({ fields }: Form, name: string): Field | undefined {
  const { field, group } = splitName(name);
  return own(group ? (own(fields, group)?.rows?.fields ?? {}) : fields, field);
}

export const allFields: (form: Form) => readonly Field[] = memo(({ fields }) =>
  Object.values(fields).flatMap((field) => [field, ...(field.rows ? allFields(field.rows) : [])]),
);

export const hasFiles = memo((form: Form) => allFields(form).some(({ control }) => control === 'file'));

/** The declared fields of a request, and no others. Rows are numbered afresh, so there are no more than were sent. */
export function textsOf(form: Form, sent: URLSearchParams): Texts {
  const texts: Texts = {};
  for (const [name, { rows }] of fieldsOf(form)) {
    if (!rows) {
      texts[name] = sent.getAll(name);
      continue;
    }
    const inRow = new RegExp(`^${name}\\.(\\d+)\\.`);
    const numbers = new Set([...sent.getAll(name), ...[...sent.keys()].flatMap((key) => inRow.exec(key)?.[1] ?? [])]);
    texts[name] = markers(numbers.size);
    for (const [row, number] of [...numbers].sort((a, b) => Number(a) - Number(b)).entries()) {
      for (const inner of Object.keys(rows.fields))
        texts[`${name}.${row}.${inner}`] = sent.getAll(`${name}.${number}.${inner}`);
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
  const { rows } = field;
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

/** Values as a query string, leaving out those that an empty field gives anyway. */
export function writeQuery(form: Form, values: Values): URLSearchParams {
  const query = new URLSearchParams();
  for (const [name, field] of Object.entries(form.fields)) {
    if (values[name] === undefined || (field.empty !== undefined && String(values[name]) === String(field.empty)))
      continue;
    for (const [control, texts] of Object.entries(writeField(name, field, values[name]))) {
      for (const text of texts) query.append(control, text);
    }
  }
  return query;
}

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
    Object.keys(rows.fields).map((inner) => [`${group}.${row}.${inner}`, texts[`${group}.${was}.${inner}`] ?? []]),
  );
  return Object.fromEntries([...others, [group, markers(kept.length)], ...cells]);
}
