// `afterSave` is written for a page's form, so whoever saves, it is given what that form would have sent.

import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import type { Field, Form, Values } from '../forms/field.ts';
import { fieldsOf } from '../forms/form.ts';
import { isActive } from '../forms/read.ts';
import type { Flow } from '../machine/declarations.ts';
import { type Layout, layoutOf, type StoredRow } from '../repository/layout.ts';
import { rowsById } from '../repository/reading.ts';
import type { Id } from '../repository/types.ts';
import { formOf, optionsOf, type ResourceOptions } from './options.ts';

export const hasExtraFields = ({ table }: ResourceOptions, form: Form): boolean =>
  Object.keys(form.fields).some((name) => !Object.hasOwn(table.form.fields, name));

/** A row with what `load` gives for the edit form's other fields. */
export async function withExtras(options: ResourceOptions, context: Context, row: StoredRow): Promise<StoredRow> {
  if (!hasExtraFields(options, formOf(options, 'edit'))) return row;
  return { ...(await options.load?.({ ...context, params: { id: row.id } } as Context, row)), ...row };
}

export function wholeInput(form: Form, row: Values, changes: Values = {}): Values {
  const input: Values = {};
  for (const [name, field] of fieldsOf(form)) {
    const held = isActive(field, input) && !field.secret ? (row[name] ?? structuredClone(field.empty)) : undefined;
    input[name] = name in changes ? changes[name] : held;
  }
  return input;
}

/** Runs the `afterSave` of a table's resources for rows that an import has written. */
export async function afterImport(
  context: Context,
  layout: Layout,
  saved: readonly { id: Id; isNew: boolean }[],
): Promise<void> {
  const { flows } = internalsOf(context).runtime.config as { flows: Readonly<Record<string, Flow>> };
  const resources = Object.values(flows)
    .flatMap((flow) => optionsOf(flow) ?? [])
    .filter(({ table, afterSave }) => afterSave && layoutOf(table) === layout)
    .filter(({ afterSave }, index, all) => all.findIndex((other) => other.afterSave === afterSave) === index);
  if (resources.length === 0) return;
  const rows = await rowsById(
    context.db,
    layout,
    saved.map(({ id }) => id),
  );
  for (const { id, isNew } of saved) {
    const row = rows.get(id);
    for (const options of row ? resources : []) {
      const form = formOf(options, isNew ? 'new' : 'edit');
      const input = wholeInput(form, isNew ? (row as StoredRow) : await withExtras(options, context, row as StoredRow));
      // A file has only the table's columns, and `afterSave` counts on every field that its form requires.
      const isLacking = ([name, field]: readonly [string, Field]): boolean =>
        field.required && input[name] === undefined && isActive(field, input) && !Object.hasOwn(layout.fields, name);
      if (!fieldsOf(form).some(isLacking)) await options.afterSave?.(context, id, input);
    }
  }
}
