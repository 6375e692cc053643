// Turbo fetches pages and keeps the history. This decides what is replaced, where focus goes and what is said.
import { config } from '@hotwired/turbo';
import { announce } from './announce.js';
import { render } from './zones.js';

config.drive.progressBarDelay = 150;
// Disabling the pressed button would take focus away from it.
config.forms.submitter = 'aria-disabled';

/** What the visitor has asked for, until its page is shown. */
let intent = {};

// A page with errors answers a POST. Giving its history entry the state's own address means that Back, Forward and
// refresh show the last accepted answers instead of asking to send the form again.
if (document.body.dataset.address) history.replaceState(history.state, '', document.body.dataset.address);

// Some browsers restore a page from memory despite `no-store`, with answers that may have changed since.
addEventListener('pageshow', ({ persisted }) => persisted && location.reload());
addEventListener('popstate', () => {
  intent = {};
});

addEventListener('turbo:click', ({ target }) => {
  intent = { zone: target.dataset.updates };
});

addEventListener('turbo:submit-start', ({ target, detail }) => {
  const { submitter } = detail.formSubmission;
  const edit = submitter?.name === '_edit' ? submitter.value : undefined;
  intent = {
    zone: edit ? 'content' : (submitter?.dataset.updates ?? target.dataset.updates),
    edit,
    form: target,
    sent: new FormData(target),
  };
});

addEventListener('turbo:before-fetch-response', (event) => {
  const address = event.detail.fetchResponse.header('Handrail-Location');
  if (!address) return;
  event.preventDefault();
  settle();
  location.assign(address);
});

// The page stays, with all that is typed in it. Sending it again is safe: a copy of a submission runs once.
addEventListener('turbo:fetch-request-error', (event) => {
  event.preventDefault();
  settle();
  const notice = document.querySelector('[data-unreachable]');
  if (!notice) return;
  notice.hidden = false;
  announce(notice.textContent);
});

/** Ends a request that will show no page. */
function settle() {
  const { navigator, adapter } = window.Turbo.session;
  navigator.currentVisit?.cancel();
  adapter.hideVisitProgressBar();
  document.documentElement.removeAttribute('aria-busy');
}

addEventListener('turbo:before-render', ({ detail }) => {
  detail.render = (_, fresh) => {
    const { zone, edit, form, sent } = intent;
    const hasZone = zone && staysInPlace(fresh, zone, edit);
    const typed = edit && typedSince(form, sent, edit);
    const focused = selectorOf(document.activeElement);
    const position = [scrollX, scrollY];
    document.querySelector('[data-unreachable]')?.setAttribute('hidden', '');
    // That is for a full load; here `arrive` moves the focus.
    fresh.querySelector('.error-summary')?.removeAttribute('autofocus');
    render(fresh, hasZone ? zone : undefined);
    for (const [name, value] of typed || []) {
      const control = document.getElementById(form.getAttribute('id'))?.elements[name];
      if (control) control.value = value;
    }
    intent = {};
    // After Turbo has done its own scrolling and focusing.
    requestAnimationFrame(() => (hasZone ? stay(zone, edit, focused, position) : arrive()));
  };
});

/** A page with errors, or another page altogether, is an arrival whatever was asked for. */
function staysInPlace(fresh, zone, edit) {
  const isSame = (name) => fresh.dataset[name] === document.body.dataset[name];
  const hasZone = fresh.querySelector(`[data-zone="${CSS.escape(zone)}"]`);
  return hasZone && !fresh.dataset.address && isSame('flow') && (!edit || isSame('state'));
}

/** What the server cannot send back: passwords, and text typed while it was answering. */
function typedSince(form, sent, edit) {
  const controls = [
    ...form.querySelectorAll('input:not([type=file], [type=radio], [type=checkbox], [type=hidden]), textarea'),
  ];
  const hasMoved = ({ name }) => edit.startsWith('remove:') && name.includes('.');
  return controls
    .filter(
      (control) =>
        control.name && !hasMoved(control) && (control.type === 'password' || control.value !== sent.get(control.name)),
    )
    .map(({ name, value }) => [name, value]);
}

function selectorOf(element) {
  if (!element || element === document.body) return undefined;
  if (element.id) return `#${CSS.escape(element.id)}`;
  const names = [
    'name',
    'data-action',
    'data-sort',
    'rel',
    ...(element.matches('[type=radio], [type=checkbox]') ? ['value'] : []),
  ];
  const tests = names
    .filter((name) => element.hasAttribute(name))
    .map((name) => `[${name}="${CSS.escape(element.getAttribute(name))}"]`);
  return tests.length > 0 ? element.localName + tests.join('') : undefined;
}

function focus(element) {
  if (!element) return;
  if (element.tabIndex < 0) element.tabIndex = -1;
  element.focus({ preventScroll: true });
}

const news = () => [...document.querySelectorAll('[data-notice]')].map((notice) => notice.textContent.trim());

function arrive() {
  const content = document.querySelector('[data-zone=content]');
  const summary = document.querySelector('.error-summary');
  if (summary) summary.focus();
  else if (!content?.contains(document.activeElement)) focus(content?.querySelector('h1') ?? content);
  announce([document.title, ...news()].join('. '));
}

function stay(name, edit, focused, position) {
  scrollTo(...position);
  const zone = document.querySelector(`[data-zone="${CSS.escape(name)}"]`);
  const [verb, target] = edit?.split(':') ?? [];
  const field =
    target && document.querySelector(`[data-field="${CSS.escape(verb === 'remove' ? target.split('.')[0] : target)}"]`);
  const controls = 'input:not([type=hidden]), select, textarea';
  const next = field && (field.querySelector('.group-row:last-of-type') ?? field).querySelector(controls);
  if (next) next.focus();
  else if (document.activeElement === document.body) focus((focused && document.querySelector(focused)) || zone);
  const status = zone?.querySelector('[data-status]')?.textContent.trim();
  announce([...news(), status || document.querySelector('[data-updated]')?.textContent].join(' '));
}
