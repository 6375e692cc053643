import { suggest } from '../../common/suggest.ts';
import type { Field } from '../../forms/field.ts';
import { describedBy } from '../../forms/file-field.ts';
import { type Form, NO_FORM } from '../../forms/form.ts';
import { currencySign } from '../../forms/number-fields.ts';
import { isEditForm } from '../../forms/read.ts';
import { revealersOf } from '../../forms/reveals.ts';
import { fieldAt, ownerOf, rowCount, splitName } from '../../forms/texts.ts';
import { PARAMETER } from '../../machine/addresses.ts';
import { isEntry } from '../../machine/sequence.ts';
import { type Html, html, type Named, NO_NAMED, withAttributes } from '../html.ts';
import { headings, questionOf } from '../question.ts';
import type { OpenForm, Rendering } from '../rendering.ts';
import { browserChecks } from './browser-checks.ts';
import { comparison, errorOn, isMarkedPart, relations, spreadWhole } from './field-relations.ts';
import { optionsOf } from './form-state.ts';
import { rightsGrid } from './rights-grid.ts';
import { optionLabel } from './sections.ts';
import { fieldLabel, rowLabel } from './texts.ts';

/** Controls that are several elements, and so are named by a legend rather than a label. */
const GROUPED = ['radios', 'checkboxes', 'group', 'rights'];

const OWN_ARGUMENTS = ['caller', 'label', 'hint', 'blank', 'optional', 'control', 'class', 'heading'];

export function openForm(rendering: Rendering, helper: string): OpenForm {
  if (!rendering.form) throw new Error(`${helper}() belongs inside {% call form(…) %}`);
  return rendering.form;
}

/**
 * One field of the open form, with its label, hint and error. For a group, a `{% call(row) %}` body lays out each row.
 * For radios or checkboxes, a `{% call(option) %}` body gives what is shown under each option.
 */
export function field(rendering: Rendering, named: Named, name: string): Html {
  const open = openForm(rendering, 'field');
  const { form } = open.action;
  const definition = form && fieldAt(form, name);
  if (!definition)
    throw new Error(`"${open.action.name}" has no field "${name}". ${suggest(name, Object.keys(form?.fields ?? {}))}`);
  const texts = open.texts[name] ?? [];
  if (definition.parts) spreadWhole(rendering, open, name, definition);
  const control = controlOf(open, definition, String(named.control ?? definition.control), texts);
  if (control === 'hidden') return rendering.component('hidden', { name, texts });
  if (control === 'rights' && optionsOf(rendering, open, name, definition).length === 0) return html('');

  const id = rendering.uniqueId(`field-${name.replaceAll('.', '-')}`);
  const { caller, label, hint = hintOf(rendering, name, definition), blank, class: classes } = named;
  // Marking the few optional fields is quieter than marking the many required ones.
  const optional =
    named.optional ?? (open.action.method === 'post' && !definition.required && definition.empty === undefined);
  const { translator } = rendering.page;
  const error = errorOn(rendering, open, name);
  const owner = ownerOf(name);
  const isMarked = isMarkedPart(rendering, open, form, name);
  // The summary of errors leads to the first part at fault.
  if (owner && isMarked && !rendering.shownErrors.has(owner)) rendering.shownErrors.set(owner, id);
  if (error && !definition.parts) rendering.shownErrors.set(name, id);
  const saved =
    open.compare && !definition.secret && !name.includes('.') && comparison(rendering, open, name, definition);
  const { isCounted, schema } = definition;
  const descriptions = [
    hint && `${id}-hint`,
    isCounted && `${id}-count`,
    error && `${id}-error`,
    saved && `${id}-saved`,
  ]
    .filter(Boolean)
    .join(' ');
  // Whether an empty part is a mistake may depend on the others.
  const standsAlone = !owner || isObjectRequired(fieldAt(form, owner) as Field);
  const { dependsOn, when } = relations(rendering, open, form, name, definition);
  const view = {
    id,
    name,
    kind: control,
    grouped: GROUPED.includes(String(control)) || Boolean(definition.parts),
    classes,
    label: label ?? fieldLabel(rendering, name),
    heading: isHeading(rendering, open, name, control, named),
    hint,
    blank,
    saved,
    error: error && rendering.wording.error(error, form),
    required: definition.required && standsAlone,
    optional,
    multiple: definition.multiple,
    text: texts[0] ?? '',
    unit: definition.currency && currencySign(definition.currency, translator.formatLocale),
    min: schema.minimum,
    max: schema.maximum,
    countLimit: isCounted ? schema.maxLength : undefined,
    describedBy: descriptions || undefined,
    options: optionsToShow(rendering, open, name, definition, caller),
    hasExclusive: Boolean(definition.exclusive),
    attributes: withAttributes(
      Object.assign({}, definition.attributes, { 'aria-invalid': error || isMarked ? 'true' : undefined }),
      named,
      OWN_ARGUMENTS,
    ),
    checks: standsAlone && !definition.parts ? browserChecks(rendering, form, name, definition) : undefined,
    dependsOn,
    when,
  };
  addOwnVariables(view, rendering, open, name, definition, caller);
  const controls = rendering.component(control, view);
  const count =
    isCounted &&
    // A control may bring its own.
    !controls.val.includes(` id="${id}-count"`) &&
    rendering.component('character-count', { id, limit: schema.maxLength, locale: translator.formatLocale });
  return rendering.component(
    'field',
    Object.assign(view, { control: count ? html(`${controls}\n${count}`) : controls }),
  );
}

/** What only some kinds of control are given. */
function addOwnVariables(
  view: Record<string, unknown>,
  rendering: Rendering,
  open: OpenForm,
  name: string,
  definition: Field,
  caller: Named['caller'],
): void {
  const { formatLocale } = rendering.page.translator;
  const texts = open.texts[name] ?? [];
  if (definition.suggest) view.suggestions = suggestionsAddress(rendering, open, name);
  if (definition.control === 'file') view.file = keptFile(texts, Boolean(errorOn(rendering, open, name)));
  if (definition.control === 'date') view.pattern = definition.format('yyyy-mm-dd', formatLocale);
  if (view.kind === 'rights')
    Object.assign(view, rightsGrid(rendering, optionsOf(rendering, open, name, definition), texts));
  if (definition.rows) Object.assign(view, rowsOf(rendering, open, name, definition, caller));
  if (definition.parts) view.parts = Object.keys(definition.parts.form.fields);
  if (definition.variables) Object.assign(view, definition.variables(formatLocale));
}

/** Every field of the open form. */
export function fields(rendering: Rendering): Html {
  return fieldsIn(rendering, openForm(rendering, 'fields').action.form ?? NO_FORM, '');
}

/** The fields of a form or a row, with each conditional one under the option that reveals it. */
function fieldsIn(rendering: Rendering, form: Form, prefix: string): Html {
  const revealers = [...revealersOf(form)];
  const shown = new Set<string>();
  const show = (name: string): string => {
    shown.add(name);
    const under = revealers.filter(([, revealer]) => revealer.field === name);
    const caller = (option: unknown): Html =>
      html(under.flatMap(([each, { value }]) => (value === option ? show(each) : [])).join(''));
    return `${field(rendering, under.length > 0 ? { caller } : NO_NAMED, prefix + name).val}\n`;
  };
  let markup = '';
  // One whose option is not on offer, or whose radios have a template that reveals nothing, comes in its turn.
  for (const name in form.fields) if (!shown.has(name)) markup += show(name);
  return html(markup);
}

const isObjectRequired = ({ required, plain }: Field): boolean => required && !plain;

function isHeading(
  rendering: Rendering,
  open: OpenForm,
  name: string,
  control: string,
  { heading, label }: Named,
): boolean {
  if (heading === undefined) {
    const question = questionOf(rendering.site.views, rendering.page);
    return question?.name === name && question.action === open.action;
  }
  if (heading && control === 'checkbox') throw new Error(`The label of the checkbox "${name}" cannot be a heading`);
  if (heading) headings.set(rendering, String(label ?? fieldLabel(rendering, name)));
  return Boolean(heading);
}

/** The exclusive ones come last. A `{% call(option) %}` body gives what goes under each. */
function optionsToShow(
  rendering: Rendering,
  open: OpenForm,
  name: string,
  definition: Field,
  body: Named['caller'],
): object[] {
  const options = optionsOf(rendering, open, name, definition).map((option) => ({
    value: option.value,
    label: optionLabel(rendering, name, option),
    chosen: open.texts[name]?.includes(String(option.value)) ?? false,
    exclusive: definition.exclusive?.includes(option.value),
    revealed: body && (() => revealed(String(body(option.value)).trim())),
  }));
  return definition.exclusive ? options.sort((a, b) => Number(a.exclusive) - Number(b.exclusive)) : options;
}

const revealed = (markup: string): Html => html(markup && `<div class="revealed">${markup}</div>\n`);

/** A slider cannot be empty or out of its range, so it would change such a stored value untouched. */
function controlOf({ action }: OpenForm, { schema }: Field, wanted: string, [text]: readonly string[]): string {
  if (wanted !== 'slider' || !isEditForm(action.form)) return wanted;
  const number = /^-?\d+$/.test(text ?? '') ? Number(text) : Number.NaN;
  return number >= Number(schema.minimum) && number <= Number(schema.maximum) ? wanted : 'input';
}

function hintOf(rendering: Rendering, name: string, { example, exampleOn, format, hint }: Field): string | undefined {
  const own = rendering.text(`hints.${splitName(name).field}`);
  return (
    own ??
    (hint && rendering.wording.message(hint(rendering.page.translator.formatLocale, rendering.today))) ??
    (example
      ? rendering.text('form.example', {
          example: format(exampleOn?.(rendering.today) ?? example, rendering.page.translator.formatLocale),
        })
      : undefined)
  );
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
  const cells = (row: string): Html => fieldsIn(rendering, rows ?? NO_FORM, `${row}.`);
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
