// What the controls of a field with parts hold, for code that cannot wait for a loaded list or a check.

import { Fault, type Field, type Option, type Values } from './field.ts';
import { fieldsOf } from './form.ts';
import { meaningful, type Texts } from './texts.ts';

/** The field's value as far as parsing goes: a fault, or nothing if no part is filled in. */
export function parseParts(name: string, { parts }: Field, texts: Texts, locale: string): unknown {
  if (!parts) return undefined;
  const values: Values = {};
  let isBlank = true;
  for (const [part, field] of fieldsOf(parts.form)) {
    const typed = meaningful(field, texts[`${name}.${part}`]);
    const options: Option[] = Array.isArray(field.options) ? field.options : typed.map((value) => ({ value }));
    const parsed = typed.map((text) => field.parse(text, { locale, options }));
    isBlank &&= typed.length === 0;
    values[part] =
      parsed.find((each) => each instanceof Fault) ?? (field.multiple ? parsed : (parsed[0] ?? field.empty));
    if (values[part] === undefined && field.required && !field.when) values[part] = new Fault('required');
  }
  return isBlank
    ? undefined
    : (Object.values(values).find((each) => each instanceof Fault) ?? parts.read(values, locale));
}
