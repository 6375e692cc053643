import type { Field } from '../../forms/field.ts';
import { currencySign } from '../../forms/number-fields.ts';
import { type Values, writeField } from '../../forms/read.ts';
import { postsOf } from '../../machine/nodes.ts';
import { isEntry } from '../../machine/sequence.ts';
import { lastStep, own } from '../../runs/run.ts';
import { suggest } from '../../suggest.ts';
import { type Html, html, type Named } from '../html.ts';
import type { OpenForm, Scene } from '../scene.ts';
import { extraAttributes, formElement, formId } from './actions.ts';
import { errorText, fieldLabel, fieldValue, optionLabel } from './texts.ts';

/** An action's form, filled with the given values. Without a `{% call %}` body it shows every field and its buttons. */
export function form(scene: Scene, named: Named, name: unknown, values?: Values): Html | string {
  const { caller, flow, compare, ...rest } = named;
  const action = scene.action(name, flow);
  if (!action) return '';
  if (scene.form) throw new Error(`The form of "${action.name}" cannot be inside that of "${scene.form.action.name}"`);
  scene.form = { action, values: values ?? (isEntry(action) ? scene.page.params : {}), compare: Boolean(compare) };
  const content = caller?.() ?? scene.component('whole-form', { action: action.name });
  scene.form = undefined;
  // The server's messages are the ones that name the cause, in the page's language.
  return formElement(
    scene,
    action,
    { id: scene.uniqueId(formId(action)), novalidate: true, ...extraAttributes(rest) },
    content,
  );
}

/** The forms of all the POST actions that the state allows. */
export function forms(scene: Scene): Html {
  const [first, ...others] = postsOf(scene.page.state).filter(({ name }) => scene.actionIfAllowed(name));
  if (!first) return html('');
  const alongside = others.filter((action) => !action.form).map(({ name }) => name);
  const caller = (): Html => scene.component('whole-form', { action: first.name, alongside });
  const rest = others.filter((action) => action.form).map(({ name }) => form(scene, {}, name));
  return html([form(scene, { caller }, first.name), ...rest].join('\n'));
}

/** Every field of the open form. */
export function fields(scene: Scene): Html {
  const names = Object.keys(openForm(scene, 'fields').action.form?.fields ?? {});
  return html(names.map((name) => field(scene, {}, name)).join('\n'));
}

/** One field of the open form, with its label, hint and error. */
export function field(scene: Scene, named: Named, name: string): Html {
  const open = openForm(scene, 'field');
  const declared = open.action.form?.fields ?? {};
  const definition = own(declared, name);
  if (!definition)
    throw new Error(`"${open.action.name}" has no field "${name}". ${suggest(name, Object.keys(declared))}`);
  const {
    label,
    hint = scene.text(`hints.${name}`),
    blank,
    control = definition.control,
    class: classes,
    ...rest
  } = named;
  const texts = textsOf(scene, open, name, definition);
  if (control === 'hidden') return scene.component('hidden', { name, texts });

  const id = scene.uniqueId(`field-${name}`);
  const { refused, translator, offers } = scene.page;
  const error = refused?.action === open.action ? refused.errors.find((each) => each.field === name) : undefined;
  if (error) scene.shownErrors.set(name, id);
  const saved = open.compare && {
    value: fieldValue(scene, name, definition, open.values[name]),
    differs: writeField(definition, open.values[name], translator.locale).join() !== texts.join(),
  };
  const describedBy = [hint && `${id}-hint`, error && `${id}-error`, saved && `${id}-saved`].filter(Boolean).join(' ');
  const view = {
    id,
    name,
    classes,
    label: label ?? fieldLabel(scene, name),
    hint,
    blank,
    saved,
    error: error && errorText(scene, error, definition),
    required: definition.required,
    // Marking the few optional fields is quieter than marking the many required ones.
    optional: open.action.method === 'post' && !definition.required && definition.empty === undefined,
    text: texts[0] ?? '',
    unit: definition.currency && currencySign(definition.currency, translator.locale),
    describedBy: describedBy || undefined,
    options: offers.of(definition).map((option) => ({
      value: option.value,
      label: optionLabel(scene, name, option),
      chosen: texts.includes(String(option.value)),
    })),
    attributes: { ...definition.attributes, 'aria-invalid': error && 'true', ...extraAttributes(rest) },
  };
  return scene.component('field', { ...view, control: scene.component(String(control), view), kind: control });
}

function openForm(scene: Scene, helper: string): OpenForm {
  if (!scene.form) throw new Error(`${helper}() belongs inside {% call form(…) %}`);
  return scene.form;
}

/** What a control holds: the most recent of what was typed, drafted, filled, answered and given by the view. */
function textsOf({ page }: Scene, { action, values }: OpenForm, name: string, definition: Field): string[] {
  const { refused, run, state, fill, translator } = page;
  if (refused?.action === action) return refused.texts[name] ?? [];
  const write = (value: unknown): string[] => writeField(definition, value, translator.locale);
  if (action.method === 'post') {
    // A step that is passed shows the answer that counts, whatever was typed over it since.
    const draft = run && lastStep(run.data).state === state.id ? own(run.data.drafts, state.id)?.[name] : undefined;
    if (draft) return draft;
    if (fill && name in fill) return write(fill[name]);
    const answer = run && own(run.data.answers, state.id);
    if (answer) return write(answer.values[name]);
  }
  return write(values[name] ?? definition.empty);
}
