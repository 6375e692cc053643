// Early word of mistakes, conditional fields and dependent lists. Nothing here stops a form from being sent.
import { announce } from './announce.js';
import { firstFailure } from './check.js';
import { showError } from './field-error.js';

const TYPED = 'input:not([type=radio], [type=checkbox], [type=file], [type=hidden], [type=date]), textarea';

function check(control, onlyToClear) {
  const field = control.closest('[data-field]');
  if (!field?.dataset.checks || !control.isConnected || !control.matches(TYPED)) return;
  const { value, defaultValue, form } = control;
  // A stored value may be older than today's rules, and is saved as it is unless it is changed.
  const isStored = value && value === defaultValue && !form?.matches('[data-unsaved]');
  const message =
    !isStored &&
    firstFailure(JSON.parse(field.dataset.checks), value, control.matches('[type=password], [data-secret]'));
  // An error from the server may be about a rule that only the server knows, so it stays until the form is sent.
  if (message ? !onlyToClear : field.querySelector('[data-early]')) showError(field, control, message);
  if (message && !onlyToClear) announce(message);
}

// A message that appears between press and release would move the button from under the pointer.
let isPressing = false;
const waiting = [];
addEventListener('pointerdown', () => {
  isPressing = true;
});
for (const type of ['click', 'pointercancel']) {
  addEventListener(type, () => {
    isPressing = false;
    for (const control of waiting.splice(0)) check(control);
  });
}
addEventListener('keydown', () => {
  isPressing = false;
});

/**
 * Only for the fields that follow a changed control: this compares texts where the server compares values, so its
 * word on the others must stand. In document order, so that a field hidden by one condition is empty for the next.
 */
function applyConditions({ form, name: changedName }) {
  const data = new FormData(form);
  const changed = new Set([changedName]);
  for (const field of form.querySelectorAll('[data-when]')) {
    const conditions = Object.entries(JSON.parse(field.dataset.when));
    if (!conditions.some(([name]) => changed.has(name))) continue;
    changed.add(field.dataset.field);
    const holds = conditions.every(([name, wanted]) => {
      const texts = data.getAll(name).map((text) => String(text).trim());
      const isHidden = form.querySelector(`[data-field="${name}"]`)?.hasAttribute('data-inactive');
      return !isHidden && (texts.length > 0 ? texts : ['']).some((text) => wanted.includes(text));
    });
    field.toggleAttribute('data-inactive', !holds);
  }
}

addEventListener('input', ({ target }) => {
  check(target, true);
  if (target.form) applyConditions(target);
});

addEventListener('change', ({ target }) => {
  if (isPressing) waiting.push(target);
  else check(target);
  if (!target.form || !target.name) return;
  applyConditions(target);
  const refresh = target.form.querySelector(`[data-follows~="${CSS.escape(target.name)}"]`);
  if (refresh) target.form.requestSubmit(refresh);
});
