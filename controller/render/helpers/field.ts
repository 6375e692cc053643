import { suggest } from '../../common/suggest.ts';
import { Fault, type Field } from '../../forms/field.ts';
import { describedBy } from '../../forms/file-field.ts';
import type { Form } from '../../forms/form.ts';
import { currencySign } from '../../forms/number-fields.ts';
import { isEditForm } from '../../forms/read.ts';
import { gistOf, showField } from '../../forms/shown.ts';
import { fieldAt, nameBeside, ownerOf, rowCount, splitName } from '../../forms/texts.ts';
import { PARAMETER } from '../../machine/addresses.ts';
import { isEntry } from '../../machine/sequence.ts';
import { type Html, html, type Named, withAttributes } from '../html.ts';
import type { OpenForm, Rendering } from '../rendering.ts';
import { browserChecks } from './browser-checks.ts';
import { counts, optionsOf } from './form-state.ts';
import { rightsGrid } from './rights-grid.ts';
import { fieldLabel, rowLabel } from './texts.ts';
import { fieldText, fieldValue } from './values.ts';

/** Controls that are several elements, and so are named by a legend rather than a label. */
const GROUPED = ['radios', 'checkboxes', 'group', 'rights'];

const OWN_ARGUMENTS = ['caller', 'label', 'hint', 'blank', 'optional', 'control', 'class'];

export function openForm(rendering: Rendering, helper: string): OpenForm {
  if (!rendering.form) throw new Error(`${helper}() belongs inside {% call form(…) %}`);
  return rendering.form;
}

/** One field of the open form, with its label, hint and error. For a group, a `{% call(row) %}` body lays out each row. */
export function field(rendering: Rendering, named: Named, name: string): Html {
  const open = openForm(rendering, 'field');
  const { form } = open.action;
  const definition = form && fieldAt(form, name);
  if (!definition)
    throw new Error(`"${open.action.name}" has no field "${name}". ${suggest(name, Object.keys(form?.fields ?? {}))}`);
  const texts = open.texts[name] ?? [];
  const control = controlOf(open, definition, String(named.control ?? definition.control), texts);
  if (control === 'hidden') return rendering.component('hidden', { name, texts });
  if (control === 'rights' && optionsOf(rendering, open, name, definition).length === 0) return html('');

  const id = rendering.uniqueId(`field-${name.replaceAll('.', '-')}`);
  const { caller, label, hint = hintOf(rendering, name, definition), blank, class: classes } = named;
  // Marking the few optional fields is quieter than marking the many required ones.
  const optional =
    named.optional ?? (open.action.method === 'post' && !definition.required && definition.empty === undefined);
  const { entered, translator } = rendering.page;
  const error =
    entered?.action === open.action ? entered.errors.find(({ fields }) => fields.includes(name)) : undefined;
  const owner = ownerOf(name);
  const isMarked = owner !== undefined && marksPart(rendering, open, owner, name);
  // The summary of errors leads to the first part at fault.
  if (owner && isMarked && !rendering.shownErrors.has(owner)) rendering.shownErrors.set(owner, id);
  if (error && !definition.parts) rendering.shownErrors.set(name, id);
  const saved =
    open.compare && !definition.secret && !name.includes('.') && comparison(rendering, open, name, definition);
  const descriptions = [hint && `${id}-hint`, error && `${id}-error`, saved && `${id}-saved`].filter(Boolean).join(' ');
  const view = {
    id,
    name,
    kind: control,
    grouped: GROUPED.includes(String(control)) || Boolean(definition.parts),
    classes,
    label: label ?? fieldLabel(rendering, name),
    hint,
    blank,
    saved,
    error: error && rendering.wording.error(error, form),
    required: definition.required,
    optional,
    multiple: definition.multiple,
    text: texts[0] ?? '',
    unit: definition.currency && currencySign(definition.currency, translator.formatLocale),
    min: definition.schema.minimum,
    max: definition.schema.maximum,
    describedBy: descriptions || undefined,
    options: optionsOf(rendering, open, name, definition).map((option) => ({
      value: option.value,
      label: rendering.wording.optionLabel(name, option),
      chosen: texts.includes(String(option.value)),
    })),
    attributes: withAttributes(
      Object.assign({}, definition.attributes, { 'aria-invalid': error || isMarked ? 'true' : undefined }),
      named,
      OWN_ARGUMENTS,
    ),
    checks: browserChecks(rendering, form, name, definition),
    ...relations(rendering, open, form, name, definition),
    ...(definition.suggest && { suggestions: suggestionsAddress(rendering, open, name) }),
    ...(definition.control === 'file' && { file: keptFile(texts, Boolean(error)) }),
    ...(definition.control === 'date' && { pattern: definition.format('yyyy-mm-dd', translator.formatLocale) }),
    ...(control === 'rights' && rightsGrid(rendering, optionsOf(rendering, open, name, definition), texts)),
    ...(definition.rows && rowsOf(rendering, open, name, definition, caller)),
    ...(definition.parts && { parts: Object.keys(definition.parts.form.fields) }),
    ...definition.variables?.(translator.formatLocale),
  };
  return rendering.component('field', Object.assign(view, { control: rendering.component(control, view) }));
}

function marksPart({ page: { entered } }: Rendering, open: OpenForm, owner: string, name: string): boolean {
  const error = entered?.action === open.action && entered.errors.find(({ fields }) => fields.includes(owner));
  if (!error) return false;
  const parts =
    error.within ?? (error.reason instanceof Fault ? error.reason.parts?.map((part) => `${owner}.${part}`) : undefined);
  return parts?.includes(name) ?? true;
}

/** A slider cannot be empty or out of its range, so it would change such a stored value untouched. */
function controlOf({ action }: OpenForm, { schema }: Field, wanted: string, [text]: readonly string[]): string {
  if (wanted !== 'slider' || !isEditForm(action.form)) return wanted;
  const number = /^-?\d+$/.test(text ?? '') ? Number(text) : Number.NaN;
  return number >= Number(schema.minimum) && number <= Number(schema.maximum) ? wanted : 'input';
}

function hintOf(rendering: Rendering, name: string, { example, format, hint }: Field): string | undefined {
  const own = rendering.text(`hints.${splitName(name).field}`);
  return (
    own ??
    (hint && rendering.wording.message(hint(rendering.page.translator.formatLocale))) ??
    (example
      ? rendering.text('form.example', { example: format(example, rendering.page.translator.formatLocale) })
      : undefined)
  );
}

function comparison(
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
function relations(rendering: Rendering, open: OpenForm, form: Form, name: string, definition: Field): object {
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
    dependsOn: definition.dependsOn?.map((other) => nameBeside(name, other)).join(' '),
    when: conditions.length > 0 && {
      texts: JSON.stringify(Object.fromEntries(conditions.map((condition) => [condition.name, condition.texts]))),
      notes: conditions.map(({ note }) => note),
      holds: counts(rendering, open, name, definition),
    },
  };
}

function suggestionsAddress({ site, page }: Rendering, { action }: OpenForm, name: string): string {
  const token = isEntry(action) ? '' : `&${PARAMETER.token}=${page.token}`;
  return site.addresses.ofFlow(action.flow, `${PARAMETER.suggest}=${action.name}/${name}${token}`);
}

/** A file that was refused gives way to the one that it would have replaced. */
function keptFile(texts: readonly string[], isRefused: boolean): object | undefined {
  const text = texts[isRefused ? 1 : 0] ?? '';
  const described = describedBy(text);
  return described && { ...described, text };
}

function rowsOf(
  rendering: Rendering,
  open: OpenForm,
  name: string,
  { rows, schema }: Field,
  layout: Named['caller'],
): object {
  const { minItems = 0, maxItems } = schema as { minItems?: number; maxItems: number };
  const count = Math.max(rowCount(open.texts, name), minItems, 1);
  const cells = (row: string): Html =>
    html(
      Object.keys(rows?.fields ?? {})
        .map((inner) => field(rendering, {}, `${row}.${inner}`))
        .join('\n'),
    );
  return {
    rows: Array.from({ length: count }, (_, index) => ({
      name: `${name}.${index}`,
      index,
      label: rowLabel(rendering, name, index),
      content: (layout ?? cells)(`${name}.${index}`),
    })),
    addLabel: rendering.text(`add.${name}`) ?? rendering.text('form.add-row'),
    canAdd: count < maxItems,
    canRemove: count > Math.max(minItems, 1),
  };
}
