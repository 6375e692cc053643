import { memo } from '../../common/memo.ts';
import type { Upload } from '../../context/context.ts';
import type { Field, Option, Values } from '../../forms/field.ts';
import { isPlainObject } from '../../forms/json.ts';
import { sanitise } from '../../forms/rich-text.ts';
import { columnName, fieldAt } from '../../forms/texts.ts';
import { cached } from '../../i18n/cache.ts';
import { formatNumber, formatValue, isPlainNumber } from '../../i18n/format.ts';
import { postsOf, type StateNode } from '../../machine/nodes.ts';
import type { Answer } from '../../runs/run.ts';
import { attributes, escapeHtml, type Html, html, type Named, NO_NAMED } from '../html.ts';
import type { Rendering } from '../rendering.ts';

/** A displayed value with its `data-value` hook. Numbers and dates follow the locale and carry their plain form. */
export function value(rendering: Rendering, named: Named, name: string, shown: unknown, format?: string | Field): Html {
  if (shown === undefined || shown === null) return valueElement(name, String(named.empty ?? ''));
  if (named.text !== undefined && named.text !== null) return valueElement(name, String(named.text), String(shown));
  const field =
    typeof format === 'object' && format
      ? format
      : !format && isPlainObject(shown) && !(shown instanceof Date) && fieldWithParts(rendering, name);
  if (field) return fieldValue(rendering, name, field, shown);
  // Sanitised again, since it may have reached the database by another way than a form.
  if (format === 'rich-text')
    return html(`<div class="prose"${attributes({ 'data-value': name })}>${sanitise(String(shown))}</div>`);
  const style =
    (format as string | undefined) ??
    (typeof shown === 'number' ? 'number' : shown instanceof Date ? 'datetime' : undefined);
  if (!style) return valueElement(name, String(shown));
  const { plain, text } = formatValue(shown, style, rendering.page.translator.formatLocale, rendering.site.timeZone);
  return valueElement(name, text, plain);
}

/** An object, such as an address, is shown as the flow's field of that name says. */
function fieldWithParts({ page }: Rendering, name: string): Field | undefined {
  const actions = [...(page.state.flow?.states.values() ?? [])].flatMap(postsOf);
  return actions.map(({ form }) => form && fieldAt(form, name)).find((field) => field?.parts && !field.plain);
}

/** A number or a date as text alone, for where no element can go. */
export function formatted(rendering: Rendering, _: Named, shown: unknown, format = 'number'): string {
  return formatValue(shown, format, rendering.page.translator.formatLocale, rendering.site.timeZone).text;
}

function valueElement(name: string, text: string, plain?: string): Html {
  const [span, data] = openings.get(name) ?? cached(openings, name, () => openingsOf(escapeHtml(String(name))));
  return html(
    plain === undefined
      ? `${span}${escapeHtml(text)}</span>`
      : `${data}${escapeHtml(plain)}">${escapeHtml(text)}</data>`,
  );
}

/** By the name that a view gives. Joined, so that each is one piece of a page rather than three. */
const openings = new Map<string, [span: string, data: string]>();
const openingsOf = (name: string): [string, string] => [
  ['<span data-value="', name, '">'].join(''),
  ['<data data-value="', name, '" value="'].join(''),
];

/** A column may hold what no field gives, such as `NaN` or `infinity`. That is shown as it is. */
function suits(display: string, shown: unknown): boolean {
  if (display === 'rich-text' || shown instanceof Date) return true;
  const text = String(shown);
  if (display === 'time' && /^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?$/.test(text)) return true;
  if (!/^(date|time)/.test(display)) return isPlainNumber(shown);
  return /^\d{4}-\d\d-\d\d(T[\d:.+Z-]+)?$/.test(text) && !Number.isNaN(Date.parse(text));
}

const itemsOf = (field: Field, shown: unknown): unknown[] =>
  Array.isArray(shown) && (field.multiple || !field.json)
    ? shown
    : shown === undefined || shown === null
      ? []
      : [shown];

interface Source {
  /** The state whose form the value came from, if not this one. */
  state?: StateNode | undefined;
  /** The labels that loaded choices had. */
  labels?: Answer['labels'];
}

/** A field's value for reading rather than editing. */
export function fieldValue(
  rendering: Rendering,
  name: string,
  field: Field,
  shown: unknown,
  source: Source = {},
): Html {
  const items = itemsOf(field, shown);
  if (items.length === 0) return value(rendering, { empty: rendering.text('form.no-value') }, name, undefined);
  if (field.show && !field.multiple && field.plain && !field.json)
    return valueElement(name, fieldText(rendering, name, field, shown), field.plain.format(shown));
  if (field.display && !field.multiple && suits(field.display, shown))
    return value(rendering, NO_NAMED, name, shown, field.display);
  const text = fieldText(rendering, name, field, shown, source);
  if (field.parts && !field.plain)
    return html(`<span class="value-lines"${attributes({ 'data-value': name })}>${escapeHtml(text)}</span>`);
  return field.options || typeof shown === 'boolean'
    ? valueElement(name, text, items.join())
    : valueElement(name, text);
}

export function fieldText(
  rendering: Rendering,
  name: string,
  field: Field,
  shown: unknown,
  source: Source = {},
): string {
  const { rows, display, options, control } = field;
  const one = (item: unknown, row: number): string => {
    if (field.show) return field.show(item as never, rendering.page.translator.formatLocale);
    if (field.parts && !field.plain) {
      const lines = Object.entries(field.parts.form.fields).map(([part, inner]) =>
        fieldText(rendering, `${name}.${part}`, inner, (item as Values)[part], source),
      );
      return lines.filter(Boolean).join('\n');
    }
    if (rows) {
      const cells = Object.entries(rows.fields).map(([inner, cell]) =>
        fieldText(rendering, `${name}.${row}.${inner}`, cell, (item as Values)[inner], source),
      );
      return cells.filter(Boolean).join(' · ');
    }
    if (typeof item === 'boolean' && !field.json) return rendering.text(`form.${item ? 'yes' : 'no'}`) as string;
    if (control === 'file') return (item as Upload).name;
    if (display === 'rich-text') return String(item).replace(/<[^>]*>/g, ' ');
    if (display) return !suits(display, item) ? String(item) : formatted(rendering, {}, item, display);
    if (!options) return field.format(item);
    const label =
      source.labels?.[columnName(name)]?.[String(item)] ??
      rendering.page.offers.peek(field).find((option) => option.value === item)?.label;
    return rendering.wordingOf(source.state).optionLabel(name, { value: item as Option['value'], label });
  };
  const items = itemsOf(field, shown);
  return items.length === 1 ? String(one(items[0], 0) ?? '') : items.map(one).join(rows ? '\n' : ', ');
}

/** Most fields show one value, as a number or as the text that their control would hold. A list asks for each cell. */
const plainWayOf = memo(({ show, multiple, parts, rows, options, json, control, display }: Field) => {
  if (show || multiple || parts || rows || options || json || control === 'file') return 'other';
  return !display ? 'text' : /^(number|[A-Z]{3})$/.test(display) ? 'number' : 'other';
});

/** Like `value`, formatted as a field of a form says. */
export function valueOfField(rendering: Rendering, _: Named, name: string, shown: unknown, field: Field): Html {
  if (shown === undefined || shown === null) return valueElement(name, '');
  const way = typeof shown === 'string' || typeof shown === 'number' ? plainWayOf(field) : 'other';
  if (way === 'text') return valueElement(name, field.format(shown));
  if (way === 'other' || !isPlainNumber(shown)) return fieldValue(rendering, name, field, shown);
  const { plain, text } = formatNumber(shown, field.display as string, rendering.page.translator.formatLocale);
  return valueElement(name, text, plain);
}
