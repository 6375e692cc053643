import type { Values } from '../../forms/field.ts';
import { allFields, hasFiles } from '../../forms/texts.ts';
import { postsOf } from '../../machine/nodes.ts';
import { isEntry } from '../../machine/sequence.ts';
import { type Html, html, type Named, NO_NAMED, withAttributes } from '../html.ts';
import type { Scene } from '../scene.ts';
import { formElement, formId } from './actions.ts';
import { field, openForm } from './field.ts';
import { textsToShow } from './form-state.ts';

/** An action's form, filled with the given values. Without a `{% call %}` body it shows every field and its buttons. */
export function form(scene: Scene, named: Named, name: unknown, given?: Values): Html | string {
  const { caller, flow, compare } = named;
  const action = scene.action(name, flow);
  if (!action) return '';
  if (scene.form) throw new Error(`The form of "${action.name}" cannot be inside that of "${scene.form.action.name}"`);
  const values = given ?? (isEntry(action) ? scene.page.params : {});
  scene.form = { action, values, texts: textsToShow(scene.page, action, values), compare: Boolean(compare) };
  const content = caller?.() ?? scene.component('whole-form', { action: action.name });
  scene.form = undefined;

  const isMultipart = action.form !== undefined && hasFiles(action.form);
  // The browser's own messages are not in the page's language, and stop Back and Cancel too.
  const own = { id: scene.uniqueId(formId(action)), enctype: isMultipart && 'multipart/form-data', novalidate: true };
  const attributes = withAttributes(own, named, ['caller', 'flow', 'compare']);
  const hasOwnButtons =
    isMultipart || (action.form && allFields(action.form).some(({ rows, dependsOn }) => rows || dependsOn));
  return formElement(scene, action, attributes, { content, hasOwnButtons });
}

/** The forms of all the POST actions that the state allows. */
export function forms(scene: Scene): Html {
  const [first, ...others] = postsOf(scene.page.state).filter(({ name }) => scene.actionIfAllowed(name));
  if (!first) return html('');
  const alongside = others.filter((action) => !action.form).map(({ name }) => name);
  const caller = (): Html => scene.component('whole-form', { action: first.name, alongside });
  const main = form(scene, { caller }, first.name) as Html;
  const rest = others.filter((action) => action.form).map(({ name }) => form(scene, NO_NAMED, name));
  return rest.length === 0 ? main : html([main, ...rest].join('\n'));
}

/** Every field of the open form. */
export function fields(scene: Scene): Html {
  let markup = '';
  for (const name in openForm(scene, 'fields').action.form?.fields) markup += `${field(scene, NO_NAMED, name).val}\n`;
  return html(markup);
}
