import { bareName, PARAMETER } from '../machine/addresses.ts';
import { type Document, having, readControls, type Selection } from './document.ts';
import { lacking } from './logged-errors.ts';

/** A request as a browser would send it. It can be changed, kept and sent again. */
export interface PreparedRequest {
  method: 'GET' | 'POST';
  /** A path on the application, or a whole URL. */
  address: string;
  body?: URLSearchParams | FormData;
  headers?: Record<string, string>;
}

/** What to type. `true` ticks a checkbox; `false`, `null` and `[]` leave the field out; a `File` is uploaded. */
export type Typing = Record<string, string | number | boolean | null | File | readonly (string | number)[]>;

/** Which of several links or buttons for one action. */
export interface Where {
  /** In the row with this `data-key`; with `null`, in no row. */
  key?: string | null;
  zone?: string;
  /** Leading to this flow. */
  flow?: string;
}

function findControl(page: Document, action: string, { key, zone, flow }: Where, isLink: boolean): Selection {
  const zoned = zone === undefined ? page : page.zone(zone);
  const scope = typeof key === 'string' ? zoned.row(key) : zoned;
  const all = having(scope.element, 'data-action', action).filter((_, element) => {
    const control = page.$(element);
    if (key === null && control.closest('[data-key]').length > 0) return false;
    const address = control.attr('href') ?? control.attr('formaction') ?? formOf(page, control).attr('action') ?? '';
    return flow === undefined || address.replace(/\?.*/, '').endsWith(`/${flow}`);
  });
  const fitting = all.filter(isLink ? 'a' : ':not(a)');
  const kind = fitting.length > 0 || !isLink ? fitting : all;
  const inContent = kind.filter((_, element) => page.$(element).closest('[data-zone=content]').length > 0);
  const found = inContent.length > 0 ? inContent : kind;
  if (found.length === 0) {
    throw lacking(
      page.$,
      `The state "${page.state}" offers no ${isLink ? 'link or button' : 'form'} for "${action}" there. It offers: ${scope.actions.join(', ')}`,
    );
  }
  const rows = new Set(found.toArray().map((element) => page.$(element).closest('[data-key]').attr('data-key')));
  if (rows.size > 1) throw new Error(`"${action}" is offered in ${rows.size} rows: say which with { key }`);
  return found.first();
}

export function formOf(page: Document, button: Selection): Selection {
  const id = button.attr('form');
  return id ? having(page.element, 'id', id) : (button.closest('form') as Selection);
}

export const controlsOf = (page: Document, form: Selection): Selection =>
  form.find('[name]').add(having(page.element, 'form', form.attr('id') ?? '')) as Selection;

function type(sent: URLSearchParams, typing: Typing): URLSearchParams {
  for (const [name, value] of Object.entries(typing)) {
    // The file that is kept stays in the form until the server has a new one.
    if (value instanceof File) continue;
    sent.delete(name);
    if (value !== false && value !== null) for (const item of [value].flat()) sent.append(name, String(item));
  }
  return sent;
}

function withFiles(sent: URLSearchParams, typing: Typing): FormData {
  const body = new FormData();
  for (const [name, text] of sent) body.append(name, text);
  for (const [name, value] of Object.entries(typing)) if (value instanceof File) body.append(name, value);
  return body;
}

/** Following the action's link when nothing is typed, or else pressing its button. */
export function requestFor(page: Document, action: string, typing: Typing | undefined, where: Where): PreparedRequest {
  const control = findControl(page, action, where, typing === undefined);
  if (control.is('a')) return { method: 'GET', address: control.attr('href') as string };

  return requestOfButton(page, control, action, typing ?? {});
}

/** Pressing one of a form's own buttons: `add:GROUP`, `remove:GROUP.ROW`, `clear:FIELD` or `refresh`. */
export function requestForEdit(page: Document, edit: string, typing: Typing): PreparedRequest {
  const buttons = having(page.element, 'name', PARAMETER.edit);
  const button = buttons.filter((_, element) => element.attribs.value === edit).first();
  if (button.length > 0) return requestOfButton(page, button, edit, typing);
  const offered = buttons.toArray().map((element) => element.attribs.value);
  throw lacking(page.$, `The state "${page.state}" has no button "${edit}". It has: ${offered.join(', ') || 'none'}`);
}

function requestOfButton(page: Document, button: Selection, purpose: string, typing: Typing): PreparedRequest {
  const form = formOf(page, button);
  if (form.length === 0) throw new Error(`The button for "${purpose}" belongs to no form`);
  const controls = controlsOf(page, form);
  const names = controls.toArray().flatMap(({ attribs: { name } }) => (name && name !== PARAMETER.locale ? name : []));
  const unknown = Object.keys(typing).find((name) => !names.includes(name));
  if (unknown)
    throw new Error(`The form for "${purpose}" has no field "${unknown}". It has: ${[...new Set(names)].join(', ')}`);

  const sent = type(readControls(page.$, controls), typing);
  if (button.is('[name]')) sent.append(button.attr('name') as string, button.attr('value') ?? '');
  const address = (button.attr('formaction') ?? form.attr('action')) as string;
  if (form.attr('method') !== 'post') return { method: 'GET', address: `${address}?${sent}` };
  return { method: 'POST', address, body: form.is('[enctype]') ? withFiles(sent, typing) : sent };
}

export function tokenOf(page: Document): string | undefined {
  // Only in an action's link: the page's own address may hold the token of the page before.
  const link = page.$(`a[data-action][href*="${PARAMETER.token}="]`).attr('href');
  return (
    page.$(`input[name=${PARAMETER.token}]`).attr('value') ??
    new URLSearchParams(link?.split('?')[1]).get(PARAMETER.token) ??
    undefined
  );
}

/** A request for any action at all, with this page's token, as a hostile or broken client might make it. */
export function forgedRequest(page: Document, action: string, typing: Typing, flowAddress: string): PreparedRequest {
  const token = tokenOf(page);
  const sent = type(new URLSearchParams(token ? { [PARAMETER.token]: token } : {}), typing);
  const address = `${flowAddress}?action=${encodeURIComponent(bareName(action))}`;
  return action.startsWith('get:')
    ? { method: 'GET', address: `${address}&${sent}` }
    : { method: 'POST', address, body: sent };
}
