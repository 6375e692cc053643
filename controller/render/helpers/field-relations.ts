// How a field stands to its parts, to other fields and to the stored row, as its template is told.

import { unlessThrown } from '../../forms/define.ts';
import { Fault, type Field } from '../../forms/field.ts';
import type { Form } from '../../forms/form.ts';
import type { InputError } from '../../forms/read.ts';
import { gistOf, showField } from '../../forms/shown.ts';
import { controlsOf, fieldAt, isBlank, meaningful, nameBeside, ownerOf, writeField } from '../../forms/texts.ts';
import type { Html } from '../html.ts';
import type { OpenForm, Rendering } from '../rendering.ts';
import { counts } from './form-state.ts';
import { fieldLabel } from './texts.ts';
import { fieldText, fieldValue } from './values.ts';

export function errorOn({ page: { entered } }: Rendering, open: OpenForm, name: string): InputError | undefined {
  return entered?.action === open.action ? entered.errors.find(({ fields }) => fields.includes(name)) : undefined;
}

/** Whether a part is at fault in the error of its whole field. */
export function isMarkedPart(rendering: Rendering, open: OpenForm, form: Form, name: string): boolean {
  const owner = ownerOf(name);
  const error = owner && errorOn(rendering, open, owner);
  if (!error) return false;
  const fault = error.reason instanceof Fault ? error.reason : undefined;
  const [, ...parts] = controlsOf(owner, fieldAt(form, owner) as Field);
  const needed = fault?.rule === 'required' ? parts.filter(([, { required }]) => required).map(([each]) => each) : [];
  const marked = error.within ?? fault?.parts?.map((part) => `${owner}.${part}`) ?? needed;
  return marked.length === 0 || marked.includes(name);
}

export function comparison(
  rendering: Rendering,
  open: OpenForm,
  name: string,
  definition: Field,
): { value: Html; differs: boolean; isMine: boolean } {
  const { translator, params } = rendering.page;
  const locale = translator.formatLocale;
  const saved = showField(name, definition, open.values[name], locale, rendering.site.timeZone);
  const isOther = Object.entries(saved).some(([control, texts]) => {
    const its = fieldAt(open.action.form as Form, control) as Field;
    return gistOf(its, texts, locale) !== gistOf(its, open.texts[control] ?? [], locale);
  });
  // A resource knows which of the differing fields the other person has changed too.
  const isMine = isOther && Array.isArray(params.clashes) && !params.clashes.includes(name);
  return { value: fieldValue(rendering, name, definition, open.values[name]), differs: isOther && !isMine, isMine };
}

/** How a field follows others, for the page's script and for people without it. */
export function relations(
  rendering: Rendering,
  open: OpenForm,
  form: Form,
  name: string,
  definition: Field,
): Record<'dependsOn' | 'when', unknown> {
  const conditions = Object.entries(definition.when ?? {}).map(([other, wanted]) => {
    const field = fieldAt(form, nameBeside(name, other)) as Field;
    const texts = wanted.map((value) => field.format(value, rendering.page.translator.formatLocale));
    const labels = wanted.map((value) => fieldText(rendering, other, field, value));
    return {
      name: nameBeside(name, other),
      texts,
      note: rendering.text('form.only-if', { label: fieldLabel(rendering, other), values: labels.join(' / ') }),
    };
  });
  return {
    dependsOn: definition.dependsOn
      ?.map((other) => nameBeside(name, other))
      .flatMap((other) => controlsOf(other, fieldAt(form, other) as Field).map(([control]) => control))
      .join(' '),
    when: conditions.length > 0 && {
      texts: JSON.stringify(Object.fromEntries(conditions.map((condition) => [condition.name, condition.texts]))),
      notes: conditions.map(({ note }) => note),
      holds: counts(rendering, open, name, definition),
    },
  };
}

/** A draft or an open page may hold a whole value, from when the field had one control. Its parts then show it. */
export function spreadWhole({ page }: Rendering, open: OpenForm, name: string, definition: Field): void {
  const [whole] = meaningful(definition, open.texts[name]);
  if (!whole || !definition.parts || !isBlank(definition.parts.form, open.texts, `${name}.`)) return;
  const locale = page.translator.formatLocale;
  const value = definition.parse(whole, { locale, options: [] });
  const texts = value instanceof Fault ? value : unlessThrown(() => writeField(name, definition, value, locale));
  const [first] = Object.keys(definition.parts.form.fields);
  open.texts = { ...open.texts, ...(texts instanceof Fault ? { [`${name}.${first}`]: [whole] } : texts) };
}
