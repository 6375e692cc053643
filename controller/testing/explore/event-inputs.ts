// Input for an event, which has no page: values as a program would give them, made from the form's declaration.

import type { Context } from '../../context/context.ts';
import type { Field, Reader, Values } from '../../forms/field.ts';
import { type Form, fieldsOf } from '../../forms/form.ts';
import { readerWithout } from '../../forms/json.ts';
import { Offers } from '../../forms/options.ts';
import type { Typing } from '../requests.ts';
import { MOST_BRANCHES, valueFor } from './filling.ts';

/** The values worth trying in a field, given those of the fields before it. */
async function valuesFor(field: Field, earlier: Values, reader: Reader, text: string | undefined): Promise<unknown[]> {
  if (field.sample !== undefined) return [field.sample];
  if (field.rows) return [[(await variantsOf(field.rows, reader, text))[0]]];
  if (field.parts && !field.plain) return variantsOf(field.parts.form, reader, text);
  if (field.control === 'checkbox') return [true, false];
  if (!field.options) return [await valueFor(field, reader, text)];
  // A loader may need parameters that only the run has.
  const options = await new Offers().load(field, earlier, reader).catch(() => []);
  return options.slice(0, MOST_BRANCHES).map(({ value }) => (field.multiple ? [value] : value));
}

async function variantsOf(form: Form, reader: Reader, text: string | undefined): Promise<Values[]> {
  const full: Values = {};
  const branches: Values[] = [];
  for (const [name, field] of fieldsOf(form)) {
    const [first, ...others] = await valuesFor(field, full, reader, text);
    full[name] = first;
    branches.push(...others.map((value) => ({ [name]: value })));
  }
  return [full, ...branches.map((branch) => ({ ...full, ...branch }))];
}

/** Every field filled, then the same with each other option of each choice. */
export async function inputsFor(form: Form, context: Context, text: string | undefined): Promise<Typing[]> {
  return JSON.parse(JSON.stringify(await variantsOf(form, readerWithout(context), text)));
}
