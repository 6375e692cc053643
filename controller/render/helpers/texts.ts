import { Fault, type Field, type Option } from '../../forms/field.ts';
import type { InputError } from '../../forms/read.ts';
import type { Message, MessageValues } from '../../i18n/catalogue.ts';
import { formatValue } from '../../i18n/format.ts';
import { humanise } from '../../i18n/translator.ts';
import type { StateNode } from '../../machine/nodes.ts';
import { attributes, escapeHtml, type Html, html, type Named } from '../html.ts';
import type { Scene } from '../scene.ts';

export function t(scene: Scene, named: Named, message: Message, values?: MessageValues): string {
  return scene.page.translator.text(message, { ...values, ...(named as MessageValues) });
}

/** A displayed value with its `data-value` hook. Numbers and dates follow the locale and carry their plain form. */
export function value(scene: Scene, named: Named, name: string, shown: unknown, format?: string): Html {
  if (shown === undefined || shown === null) return valueElement(name, String(named.empty ?? ''));
  if (named.text !== undefined) return valueElement(name, String(named.text), String(shown));
  const style = format ?? (typeof shown === 'number' ? 'number' : shown instanceof Date ? 'datetime' : undefined);
  if (!style) return valueElement(name, String(shown));
  const { plain, text } = formatValue(shown, style, scene.page.translator.locale, scene.stage.timeZone);
  return valueElement(name, text, plain);
}

function valueElement(name: string, text: string, plain?: string): Html {
  const tag = plain === undefined ? 'span' : 'data';
  return html(`<${tag}${attributes({ 'data-value': name, value: plain })}>${escapeHtml(text)}</${tag}>`);
}

export const fieldLabel = (scene: Scene, name: string, state?: StateNode): string =>
  scene.text(`fields.${name}`, undefined, state) ?? humanise(name);

export const optionLabel = (scene: Scene, name: string, { value, label }: Option, state?: StateNode): string =>
  label ?? scene.text(`options.${name}.${value}`, undefined, state) ?? humanise(String(value));

/** A field's value for reading rather than editing. `labels` are those of loaded choices, if not on offer here. */
export function fieldValue(
  scene: Scene,
  name: string,
  field: Field,
  shown: unknown,
  state?: StateNode,
  labels?: string[],
): Html {
  const empty = scene.text('form.no-value');
  const chosen = [shown ?? []].flat() as Option['value'][];
  if (chosen.length === 0) return value(scene, { empty }, name, undefined);
  if (typeof shown === 'boolean')
    return value(scene, { text: scene.text(`form.${shown ? 'yes' : 'no'}`) }, name, shown);
  if (!field.options) return value(scene, {}, name, shown, field.display);
  const offered = scene.page.offers.of(field);
  const texts =
    labels ??
    chosen.map((one) =>
      optionLabel(scene, name, offered.find((option) => option.value === one) ?? { value: one }, state),
    );
  return value(scene, { text: texts.join(', ') }, name, chosen.join());
}

export function errorText(scene: Scene, { field: name, reason }: InputError, field: Field | undefined): string {
  const { translator } = scene.page;
  if (!(reason instanceof Fault)) return translator.text(reason);
  const { rule, values } = reason;
  const isBound = (rule === 'min' || rule === 'max') && field?.display;
  const shown = isBound ? { limit: formatValue(values.limit, field.display, translator.locale).text } : values;
  return scene.text(`errors.${name}.${rule}`, shown) ?? scene.text(`errors.${rule}`, shown) ?? rule;
}
