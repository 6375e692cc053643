import type { Values } from '../../forms/field.ts';
import { writeQuery } from '../../forms/texts.ts';
import { bareName, PARAMETER } from '../../machine/addresses.ts';
import type { ActionNode } from '../../machine/nodes.ts';
import { isEntry } from '../../machine/sequence.ts';
import { suggest } from '../../suggest.ts';
import type { Html, Named } from '../html.ts';
import { withAttributes } from '../html.ts';
import type { Scene } from '../scene.ts';

export const formId = (action: ActionNode): string => `form-${action.name.replace(':', '-')}`;

const OWN_ARGUMENTS = ['caller', 'label', 'flow'];

/** A link to a GET action; nothing if the user may not use it. */
export function link(scene: Scene, named: Named, name: unknown, values?: Values): Html | string {
  const action = scene.action(name, named.flow);
  if (!action) return '';
  if (action.method !== 'get') throw new Error(`"${action.name}" needs a button() or a form(), not a link()`);
  return scene.component('link', {
    attributes: withAttributes(
      { href: scene.addressOf(action, values), 'data-action': action.name },
      named,
      OWN_ARGUMENTS,
    ),
    content: named.caller?.() ?? named.label ?? scene.actionLabel(action),
  });
}

/** A submit button. Outside a form, or given values of its own, it brings its own form. */
export function button(scene: Scene, named: Named, name: unknown, values?: Values): Html | string {
  const action = scene.action(name, named.flow);
  if (!action) return '';
  const open = scene.form?.action;
  const isOwn = open === action;
  if (open && (values || (!isOwn && (open.method === 'get' || action.method === 'get')))) {
    throw new Error(`The button for "${action.name}" needs a form of its own: move it out of this one`);
  }
  const isGuest = open && !isOwn;
  const own = { 'data-action': action.name, formaction: isGuest && scene.addressOf(action), formnovalidate: isGuest };
  const submit = scene.component('button', {
    attributes: withAttributes(own, named, OWN_ARGUMENTS),
    content: named.caller?.() ?? named.label ?? scene.actionLabel(action),
  });
  if (open) return submit;
  checkFieldNames(scene, action, values);
  const hidden = action.form && values ? [...writeQuery(action.form, values)] : [];
  return formElement(scene, action, { class: 'inline' }, { content: submit, hidden });
}

interface FormParts {
  content: unknown;
  hidden?: string[][];
  /** It has buttons that do not submit it, such as one to add a row. */
  hasOwnButtons?: boolean;
}

export function formElement(
  scene: Scene,
  action: ActionNode,
  extra: object,
  { content, hidden = [], hasOwnButtons }: FormParts,
): Html {
  const name = bareName(action.name);
  const isGet = action.method === 'get';
  // A browser drops the query of a GET form's address.
  const own = {
    method: action.method,
    action: isGet ? scene.stage.addresses.ofFlow(action.flow) : scene.addressOf(action),
  };
  const carried: (string | undefined)[][] = isGet && name !== 'init' ? [['action', name]] : [];
  if (!isEntry(action)) carried.push([PARAMETER.token, scene.page.token]);
  return scene.component('form', {
    attributes: Object.assign(own, extra),
    hidden: carried.concat(hidden),
    content,
    hasOwnButtons,
  });
}

export function address(scene: Scene, { flow }: Named, name: unknown, values?: Values): string {
  const action = scene.action(name, flow);
  return action ? scene.addressOf(action, values) : '';
}

export function can(scene: Scene, { flow }: Named, name: unknown): boolean {
  return scene.actionIfAllowed(name, flow) !== undefined;
}

function checkFieldNames(scene: Scene, { name, form }: ActionNode, values: Values = {}): void {
  const fields = Object.keys(form?.fields ?? {});
  const unknown = scene.stage.strict && Object.keys(values).find((key) => !fields.includes(key));
  if (unknown) throw new Error(`"${name}" has no field "${unknown}". ${suggest(unknown, fields)}`);
}

/** The id that an action's form has, for controls outside it to name. */
export function idOfForm(scene: Scene, _: Named, name: unknown): string {
  const action = scene.action(name);
  return action ? formId(action) : '';
}
