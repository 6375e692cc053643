import { Fault, type Option } from '../../forms/field.ts';
import type { Form } from '../../forms/form.ts';
import type { InputError } from '../../forms/read.ts';
import { fieldAt, splitName } from '../../forms/texts.ts';
import type { Message, MessageValues } from '../../i18n/catalogue.ts';
import { formatValue } from '../../i18n/format.ts';
import { humanise } from '../../i18n/translator.ts';
import type { StateNode } from '../../machine/nodes.ts';
import type { Named } from '../html.ts';
import type { Scene } from '../scene.ts';

const BOUNDS = ['min', 'max', 'earliest', 'latest'];

export function t(scene: Scene, named: Named, message: Message, values?: MessageValues): string {
  return scene.page.translator.text(message, { ...values, ...(named as MessageValues) });
}

export function fieldLabel(scene: Scene, name: string, state?: StateNode): string {
  const { field } = splitName(name);
  return scene.text(`fields.${field}`, undefined, state) ?? humanise(field);
}

/** A control's label away from its place, where its row must be named too. */
export function fullLabel(scene: Scene, name: string): string {
  const { group, row = 0 } = splitName(name);
  return group ? `${rowLabel(scene, group, row)}, ${fieldLabel(scene, name)}` : fieldLabel(scene, name);
}

export const rowLabel = (scene: Scene, group: string, index: number): string =>
  scene.text(`rows.${group}`, { number: index + 1 }) ?? (scene.text('form.row', { number: index + 1 }) as string);

export const optionLabel = (scene: Scene, name: string, { value, label }: Option, state?: StateNode): string =>
  label ?? scene.text(`options.${splitName(name).field}.${value}`, undefined, state) ?? humanise(String(value));

/** The field's own message for a rule, or else its form's, or else the catalogue's. */
export function errorText(scene: Scene, { fields: [name = ''], reason }: InputError, form: Form | undefined): string {
  const { translator } = scene.page;
  if (!(reason instanceof Fault)) return translator.text(reason);
  const { rule } = reason;
  const field = form && fieldAt(form, name);
  const values = {
    ...reason.values,
    label: fieldLabel(scene, name),
    other: field?.sameAs && fieldLabel(scene, field.sameAs),
    ...(BOUNDS.includes(rule) &&
      field?.display && { limit: formatValue(reason.values.limit, field.display, translator.locale).text }),
  };
  const { field: ownName, group } = splitName(name);
  const rowForm = group ? form?.fields[group]?.rows : undefined;
  const key = field?.messages?.[rule] ?? rowForm?.messages?.[rule] ?? form?.messages?.[rule];
  if (key) return translator.text([key, values]);
  return scene.text(`errors.${ownName}.${rule}`, values) ?? scene.text(`errors.${rule}`, values) ?? rule;
}
