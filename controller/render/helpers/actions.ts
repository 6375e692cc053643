import { suggest } from '../../common/suggest.ts';
import type { Values } from '../../forms/field.ts';
import { queryText } from '../../forms/texts.ts';
import { bareName, PARAMETER } from '../../machine/addresses.ts';
import type { ActionNode } from '../../machine/nodes.ts';
import { isEntry } from '../../machine/sequence.ts';
import type { Html, Named } from '../html.ts';
import { withAttributes } from '../html.ts';
import type { Rendering } from '../rendering.ts';
import { type Link, repeatedLink } from './repeated-links.ts';

export const formId = (action: ActionNode): string => `form-${action.name.replace(':', '-')}`;

const OWN_ARGUMENTS = ['caller', 'label', 'flow'];

/** A link to a GET action; nothing if the user may not use it. */
export function link(rendering: Rendering, named: Named, name: unknown, values?: Values): Html | string {
  const action = rendering.action(name, named.flow);
  if (!action) return '';
  if (action.method !== 'get') throw new Error(`"${action.name}" needs a button() or a form(), not a link()`);
  const content = named.caller?.() ?? named.label ?? rendering.actionLabel(action);
  const parts = { action, named, query: queryText(action.form, values), content };
  return repeatedLink(rendering, parts, renderLink) ?? renderLink(rendering, parts);
}

function renderLink(rendering: Rendering, { action, named, query, content }: Link): Html {
  const own = { href: rendering.addressOf(action, query), 'data-action': action.name };
  return rendering.component('link', { attributes: withAttributes(own, named, OWN_ARGUMENTS), content });
}

/** A submit button. Outside a form, or given values of its own, it brings its own form. */
export function button(rendering: Rendering, named: Named, name: unknown, values?: Values): Html | string {
  const action = rendering.action(name, named.flow);
  if (!action) return '';
  const open = rendering.form?.action;
  const isOwn = open === action;
  if (open && (values || (!isOwn && (open.method === 'get' || action.method === 'get')))) {
    throw new Error(`The button for "${action.name}" needs a form of its own: move it out of this one`);
  }
  const isGuest = open && !isOwn;
  const own = {
    'data-action': action.name,
    formaction: isGuest && rendering.addressOf(action),
    formnovalidate: isGuest,
  };
  const submit = rendering.component('button', {
    attributes: withAttributes(own, named, OWN_ARGUMENTS),
    content: named.caller?.() ?? named.label ?? rendering.actionLabel(action),
  });
  if (open) return submit;
  checkFieldNames(rendering, action, values);
  const hidden = [...new URLSearchParams(queryText(action.form, values))];
  return formElement(rendering, action, { class: 'inline' }, { content: submit, hidden });
}

interface FormParts {
  content: unknown;
  hidden?: string[][];
  /** It has buttons that do not submit it, such as one to add a row. */
  hasOwnButtons?: boolean;
}

export function formElement(
  rendering: Rendering,
  action: ActionNode,
  extra: object,
  { content, hidden = [], hasOwnButtons }: FormParts,
): Html {
  const name = bareName(action.name);
  const isGet = action.method === 'get';
  // A browser drops the query of a GET form's address.
  const own = {
    method: action.method,
    action: isGet ? rendering.site.addresses.ofFlow(action.flow) : rendering.addressOf(action),
  };
  const carried: (string | undefined)[][] = isGet && name !== 'init' ? [['action', name]] : [];
  if (!isEntry(action)) carried.push([PARAMETER.token, rendering.page.token]);
  return rendering.component('form', {
    attributes: Object.assign(own, extra),
    hidden: carried.concat(hidden),
    content,
    hasOwnButtons,
  });
}

export function address(rendering: Rendering, { flow }: Named, name: unknown, values?: Values): string {
  const action = rendering.action(name, flow);
  return action ? rendering.addressOf(action, queryText(action.form, values)) : '';
}

export function can(rendering: Rendering, { flow }: Named, name: unknown): boolean {
  return rendering.actionIfAllowed(name, flow) !== undefined;
}

function checkFieldNames(rendering: Rendering, { name, form }: ActionNode, values: Values = {}): void {
  const fields = Object.keys(form?.fields ?? {});
  const unknown = rendering.site.strict && Object.keys(values).find((key) => !fields.includes(key));
  if (unknown) throw new Error(`"${name}" has no field "${unknown}". ${suggest(unknown, fields)}`);
}

/** The id that an action's form has, for controls outside it to name. */
export function idOfForm(rendering: Rendering, _: Named, name: unknown): string {
  const action = rendering.action(name);
  return action ? formId(action) : '';
}
