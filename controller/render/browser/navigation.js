// Turbo fetches pages and keeps the history. This decides what is replaced, where focus goes and what is said.
import { config } from '@hotwired/turbo';
import { announce } from './announce.js';
import { hideBanner } from './banner.js';
import { textsOf, writeTexts } from './controls.js';
import { typing } from './load-typing.js';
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

const formsNow = () => new Map([...document.querySelectorAll('form[id]')].map((form) => [form, textsOf(form)]));

addEventListener('turbo:click', ({ target }) => {
  const zone = target.dataset.updates;
  intent = { zone, before: zone && formsNow() };
});

addEventListener('turbo:submit-start', ({ target, detail }) => {
  const { submitter } = detail.formSubmission;
  // To `restore` is to come to the form anew, perhaps by way of signing in.
  const edit = submitter?.name === '_edit' && submitter.value !== 'restore' ? submitter.value : undefined;
  intent = {
    zone: edit ? 'content' : (submitter?.dataset.updates ?? target.dataset.updates),
    edit,
    before: formsNow(),
  };
});

addEventListener('turbo:before-render', (event) => {
  const { detail } = event;
  // Kept text goes into the new page before that is shown.
  if (typing) {
    event.preventDefault();
    typing.then((loaded) => loaded?.beforeRender(detail.newBody)).finally(detail.resume);
  }
  detail.render = (_, fresh) => {
    const { zone, edit, before } = intent;
    const hasZone = zone && staysInPlace(fresh, zone, edit);
    const isSamePage = isSame(fresh, 'flow') && isSame(fresh, 'state');
    const typed = before && isSamePage ? [...before].map((pair) => typedSince(...pair, edit)) : [];
    const { activeElement } = document;
    const focused = selectorOf(activeElement);
    const caret = [activeElement.selectionStart, activeElement.selectionEnd];
    const position = [scrollX, scrollY];
    hideBanner();
    // That is for a full load; here `arrive` moves the focus.
    fresh.querySelector('.error-summary')?.removeAttribute('autofocus');
    const carried = typed.flatMap(([id, texts]) => {
      const form = fresh.querySelector(`form#${CSS.escape(id)}`);
      return form ? writeTexts(form, texts) : [];
    });
    render(fresh, hasZone ? zone : undefined);
    // At once, or a key pressed before the next frame would go nowhere.
    const heir = hasZone && caret[0] >= 0 && !activeElement.isConnected && document.querySelector(focused);
    if (heir) {
      focus(heir);
      if (caret[0] !== null) heir.setSelectionRange?.(...caret);
    }
    for (const control of carried)
      control.dispatchEvent(new CustomEvent('input', { bubbles: true, detail: 'carried' }));
    intent = {};
    // After Turbo has done its own scrolling and focusing.
    requestAnimationFrame(() => (hasZone ? stay(zone, edit, focused, position) : arrive()));
  };
});

const isSame = (fresh, name) => fresh.dataset[name] === document.body.dataset[name];

/** A page with errors, or another page altogether, is an arrival whatever was asked for. */
function staysInPlace(fresh, zone, edit) {
  const hasZone = fresh.querySelector(`[data-zone="${CSS.escape(zone)}"]`);
  return hasZone && !fresh.dataset.address && isSame(fresh, 'flow') && (!edit || isSame(fresh, 'state'));
}

/** What the server cannot send back: whatever was changed while it was answering, and the passwords of a form not yet sent. */
function typedSince(form, before, edit) {
  const now = textsOf(form);
  const hasMoved = (name) => edit?.startsWith('remove:') && name.includes('.');
  const isNew = ({ name, type }) => (edit && type === 'password') || `${now[name]}` !== `${before[name]}`;
  return [form.getAttribute('id'), textsOf(form, (control) => !hasMoved(control.name) && isNew(control))];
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
