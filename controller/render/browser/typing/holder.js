// Whose a form is, and which one it is.
import { controlsOf, isChanged } from '../controls.js';

/** What `sessions/page-token.ts` signs, in either format. */
export function readToken(token) {
  if (!token) return undefined;
  const [json, , stamp, issued, digest, ...reference] = token.split('.').slice(0, -1);
  const bytes = Uint8Array.from(atob(json.replace(/-/g, '+').replace(/_/g, '/')), (c) => c.charCodeAt(0));
  const list = JSON.parse(new TextDecoder().decode(bytes));
  if (!stamp) {
    const [, visitor, , state, params, , run, , , locale, user] = list;
    return { token, visitor, state, params: JSON.stringify(params), run, locale, user };
  }
  const [, state, locale, , params = {}] = list;
  const [visitor, run, user] = [`${issued}.${digest}`, reference.join('.'), stamp.slice(8) || undefined];
  return { token, visitor, state, params: JSON.stringify(params), run, locale, user };
}

export function tokenOfPage(body = document.body) {
  const link = body.querySelector('a[data-action][href*="_page="]');
  return body.querySelector('[name=_page]')?.value ?? (link && new URL(link.href, location).searchParams.get('_page'));
}

/** The framework's forms with fields. A live one is sent as soon as it is changed. */
export const formsIn = (body) => [...body.querySelectorAll('form[id][novalidate]:not([data-live])')];

export const unsentForms = () =>
  formsIn(document.body).filter(
    (form) => form.matches('[data-unsaved]') || controlsOf(form).some(isChanged) || filesOf(form).length > 0,
  );

export const filesOf = (form) =>
  [...form.querySelectorAll('[type=file]')].flatMap(({ name, files }) => (files[0] ? [[name, files[0]]] : []));

export function holderOf(form) {
  const { flow, state } = form.closest('body').dataset;
  const hidden = (name) => form.querySelector(`[name=${name}]`)?.value;
  // An entry's form has no token, and so no parameters.
  const signed = readToken(hidden('_page')) ?? { user: form.dataset.user, locale: hidden('_locale') };
  return {
    ...signed,
    form: [flow, signed.state ?? state, form.getAttribute('id'), form.getAttribute('action')].join(),
  };
}
