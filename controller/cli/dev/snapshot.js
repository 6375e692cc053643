// What a person has done to a page: its texts and choices, the focus and the scroll position.
import { controlsOf, isChanged, textsOf, writeTexts } from '../../render/browser/controls.js';

/** Widgets and drafts may replace controls for this long after the page has come. */
const SETTLING_MS = 5000;

/** A layout may not name its state. */
export const placeOf = ({ flow, state } = document.body.dataset) =>
  state === undefined ? location.pathname : `${flow} ${state}`;

/** By a name that outlasts an edit to the view. The controls outside any form count as one more. */
function formsByName() {
  const loose = { elements: [...document.querySelectorAll('input, select, textarea')].filter(({ form }) => !form) };
  const named = [...document.forms].map((form, index) => [form.getAttribute('id') ?? `${index}`, form]);
  return new Map([...named, ['', loose]]);
}

function typedIn(form) {
  // In a refused form, what the server sent is typed text too.
  const isWhole = form.matches?.('[data-unsaved]');
  const changed = new Set(controlsOf(form).flatMap((control) => (isWhole || isChanged(control) ? control.name : [])));
  return textsOf(form, ({ name, type }) => type !== 'hidden' && changed.has(name));
}

function selectorOf({ id, name, type, value }) {
  if (id) return `#${CSS.escape(id)}`;
  const choice = type === 'radio' || type === 'checkbox' ? `[value="${CSS.escape(value)}"]` : '';
  return name && `[name="${CSS.escape(name)}"]${choice}`;
}

export function takeSnapshot() {
  const focused = document.activeElement;
  return {
    place: placeOf(),
    forms: [...formsByName()].map(([name, form]) => [name, typedIn(form)]),
    focus: selectorOf(focused),
    caret: [focused.selectionStart, focused.selectionEnd],
    scroll: [scrollX, scrollY],
  };
}

export function putBack({ forms, focus, caret, scroll: [left, top] }) {
  const filled = new WeakSet();
  const fill = () =>
    forms.flatMap(([name, texts]) => {
      const form = formsByName().get(name);
      if (!form || filled.has(form)) return [];
      filled.add(form);
      return writeTexts(form, texts);
    });
  const settle = (written = []) => {
    for (const control of [...written, ...fill()]) control.dispatchEvent(new Event('input', { bubbles: true }));
    const target = focus && document.querySelector(focus);
    if (target && target !== document.activeElement) {
      target.focus({ preventScroll: true });
      if (Number.isInteger(caret[0]) && Number.isInteger(target.selectionStart)) target.setSelectionRange(...caret);
    }
    scrollTo({ left, top, behavior: 'instant' });
  };

  // Before the page's own scripts, so that widgets start with these values.
  const written = fill();
  const observer = new MutationObserver(() => settle());
  addEventListener('DOMContentLoaded', () => {
    settle(written);
    observer.observe(document.body, { childList: true, subtree: true });
  });
  for (const type of ['keydown', 'pointerdown', 'wheel', 'beforeinput', 'turbo:before-render'])
    addEventListener(type, () => observer.disconnect(), { capture: true, once: true });
  setTimeout(() => observer.disconnect(), SETTLING_MS);
}
