import type { Values } from '../../forms/field.ts';
import { allFields, hasFiles } from '../../forms/texts.ts';
import { postsOf } from '../../machine/nodes.ts';
import { isEntry } from '../../machine/sequence.ts';
import { type Html, html, type Named } from '../html.ts';
import type { Scene } from '../scene.ts';
import { extraAttributes, formElement, formId } from './actions.ts';
import { field, openForm } from './field.ts';
import { textsToShow } from './form-state.ts';

/** An action's form, filled with the given values. Without a `{% call %}` body it shows every field and its buttons. */
export function form(scene: Scene, named: Named, name: unknown, given?: Values): Html | string {
  const { caller, flow, compare, ...rest } = named;
  const action = scene.action(name, flow);
  if (!action) return '';
  if (scene.form) throw new Error(`The form of "${action.name}" cannot be inside that of "${scene.form.action.name}"`);
  const values = given ?? (isEntry(action) ? scene.page.params : {});
  scene.form = { action, values, texts: textsToShow(scene.page, action, values), compare: Boolean(compare) };
  const content = caller?.() ?? scene.component('whole-form', { action: action.name });
  scene.form = undefined;

  const isMultipart = action.form !== undefined && hasFiles(action.form);
  const attributes = {
    id: scene.uniqueId(formId(action)),
    enctype: isMultipart && 'multipart/form-data',
    // The browser's own messages are not in the page's language, and stop Back and Cancel too.
    novalidate: true,
    ...extraAttributes(rest),
  };
  const declared = action.form ? allFields(action.form) : [];
  const hasOwnButtons = isMultipart || declared.some(({ rows, dependsOn }) => rows || dependsOn);
  return formElement(scene, action, attributes, { content, hasOwnButtons });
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
