import type { Field } from '../../forms/field.ts';
import { describedBy } from '../../forms/file-field.ts';
import type { Form } from '../../forms/form.ts';
import { currencySign } from '../../forms/number-fields.ts';
import { fieldAt, nameBeside, rowCount, splitName, writeField } from '../../forms/texts.ts';
import { PARAMETER } from '../../machine/addresses.ts';
import { isEntry } from '../../machine/sequence.ts';
import { suggest } from '../../suggest.ts';
import { type Html, html, type Named, withAttributes } from '../html.ts';
import type { OpenForm, Scene } from '../scene.ts';
import { browserChecks } from './browser-checks.ts';
import { counts, optionsOf } from './form-state.ts';
import { rightsGrid } from './rights-grid.ts';
import { fieldLabel, rowLabel } from './texts.ts';
import { fieldText, fieldValue } from './values.ts';

/** Controls that are several elements, and so are named by a legend rather than a label. */
const GROUPED = ['radios', 'checkboxes', 'group', 'rights'];

const OWN_ARGUMENTS = ['caller', 'label', 'hint', 'blank', 'optional', 'control', 'class'];

export function openForm(scene: Scene, helper: string): OpenForm {
  if (!scene.form) throw new Error(`${helper}() belongs inside {% call form(…) %}`);
  return scene.form;
}

/** One field of the open form, with its label, hint and error. For a group, a `{% call(row) %}` body lays out each row. */
export function field(scene: Scene, named: Named, name: string): Html {
  const open = openForm(scene, 'field');
  const { form } = open.action;
  const definition = form && fieldAt(form, name);
  if (!definition)
    throw new Error(`"${open.action.name}" has no field "${name}". ${suggest(name, Object.keys(form?.fields ?? {}))}`);
  const texts = open.texts[name] ?? [];
  const control = String(named.control ?? definition.control);
  if (control === 'hidden') return scene.component('hidden', { name, texts });
  if (control === 'rights' && optionsOf(scene, open, name, definition).length === 0) return html('');

  const id = scene.uniqueId(`field-${name.replaceAll('.', '-')}`);
  const { caller, label, hint = hintOf(scene, name, definition), blank, class: classes } = named;
  // Marking the few optional fields is quieter than marking the many required ones.
  const optional =
    named.optional ?? (open.action.method === 'post' && !definition.required && definition.empty === undefined);
  const { entered, translator } = scene.page;
  const error =
    entered?.action === open.action ? entered.errors.find(({ fields }) => fields.includes(name)) : undefined;
  if (error) scene.shownErrors.set(name, id);
  const saved =
    open.compare && !definition.secret && !splitName(name).group && comparison(scene, open, name, definition);
  const descriptions = [hint && `${id}-hint`, error && `${id}-error`, saved && `${id}-saved`].filter(Boolean).join(' ');
  const view = {
    id,
    name,
    kind: control,
    grouped: GROUPED.includes(String(control)),
    classes,
    label: label ?? fieldLabel(scene, name),
    hint,
    blank,
    saved,
    error: error && scene.wording.error(error, form),
    required: definition.required,
    optional,
    multiple: definition.multiple,
    text: texts[0] ?? '',
    unit: definition.currency && currencySign(definition.currency, translator.locale),
    min: definition.schema.minimum,
    max: definition.schema.maximum,
    describedBy: descriptions || undefined,
    options: optionsOf(scene, open, name, definition).map((option) => ({
      value: option.value,
      label: scene.wording.optionLabel(name, option),
      chosen: texts.includes(String(option.value)),
    })),
    attributes: withAttributes(
      Object.assign({}, definition.attributes, { 'aria-invalid': error && 'true' }),
      named,
      OWN_ARGUMENTS,
    ),
    checks: browserChecks(scene, form, name, definition),
    ...relations(scene, open, form, name, definition),
    ...(definition.suggest && { suggestions: suggestionsAddress(scene, open, name) }),
    ...(definition.control === 'file' && { file: keptFile(texts, Boolean(error)) }),
    ...(definition.control === 'date' && { pattern: definition.format('yyyy-mm-dd', translator.locale) }),
    ...(control === 'rights' && rightsGrid(scene, optionsOf(scene, open, name, definition), texts)),
    ...(definition.rows && rowsOf(scene, open, name, definition, caller)),
  };
  return scene.component('field', Object.assign(view, { control: scene.component(control, view) }));
}

function hintOf(scene: Scene, name: string, { example, format }: Field): string | undefined {
  const own = scene.text(`hints.${splitName(name).field}`);
  return (
    own ??
    (example ? scene.text('form.example', { example: format(example, scene.page.translator.locale) }) : undefined)
  );
}

function comparison(scene: Scene, open: OpenForm, name: string, definition: Field): { value: Html; differs: boolean } {
  const saved = writeField(name, definition, open.values[name], scene.page.translator.locale);
  const differs = Object.entries(saved).some(([control, texts]) => texts.join() !== (open.texts[control] ?? []).join());
  return { value: fieldValue(scene, name, definition, open.values[name]), differs };
}

/** How a field follows others, for the page's script and for people without it. */
function relations(scene: Scene, open: OpenForm, form: Form, name: string, definition: Field): object {
  const conditions = Object.entries(definition.when ?? {}).map(([other, wanted]) => {
    const field = fieldAt(form, nameBeside(name, other)) as Field;
    const texts = wanted.map((value) => field.format(value, scene.page.translator.locale));
    const labels = wanted.map((value) => fieldText(scene, other, field, value));
    return {
      name: nameBeside(name, other),
      texts,
      note: scene.text('form.only-if', { label: fieldLabel(scene, other), values: labels.join(' / ') }),
    };
  });
  return {
    dependsOn: definition.dependsOn?.map((other) => nameBeside(name, other)).join(' '),
    when: conditions.length > 0 && {
      texts: JSON.stringify(Object.fromEntries(conditions.map((condition) => [condition.name, condition.texts]))),
      notes: conditions.map(({ note }) => note),
      holds: counts(scene, open, name, definition),
    },
  };
}

function suggestionsAddress({ stage, page }: Scene, { action }: OpenForm, name: string): string {
  const token = isEntry(action) ? '' : `&${PARAMETER.token}=${page.token}`;
  return stage.addresses.ofFlow(action.flow, `${PARAMETER.suggest}=${action.name}/${name}${token}`);
}

/** A file that was refused gives way to the one that it would have replaced. */
function keptFile(texts: readonly string[], isRefused: boolean): object | undefined {
  const text = texts[isRefused ? 1 : 0] ?? '';
  const described = describedBy(text);
  return described && { ...described, text };
}

function rowsOf(scene: Scene, open: OpenForm, name: string, { rows, schema }: Field, layout: Named['caller']): object {
  const { minItems = 0, maxItems } = schema as { minItems?: number; maxItems: number };
  const count = Math.max(rowCount(open.texts, name), minItems, 1);
  const cells = (row: string): Html =>
    html(
      Object.keys(rows?.fields ?? {})
        .map((inner) => field(scene, {}, `${row}.${inner}`))
        .join('\n'),
    );
  return {
    rows: Array.from({ length: count }, (_, index) => ({
      name: `${name}.${index}`,
      index,
      label: rowLabel(scene, name, index),
      content: (layout ?? cells)(`${name}.${index}`),
    })),
    addLabel: scene.text(`add.${name}`) ?? scene.text('form.add-row'),
    canAdd: count < maxItems,
    canRemove: count > Math.max(minItems, 1),
  };
}
