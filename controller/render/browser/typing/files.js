// The errors of chosen files. One that is too large is refused at once, rather than after minutes of sending it.
import { showError } from '../field-error.js';
import { askServer, page, say } from './page.js';

const refused = new WeakSet();

function sizeText(bytes) {
  const [unit, each] = bytes >= 1e6 ? ['megabyte', 1e6] : bytes >= 1e3 ? ['kilobyte', 1e3] : ['byte', 1];
  const options = { style: 'unit', unit, maximumFractionDigits: 1, roundingMode: 'floor' };
  return (bytes / each).toLocaleString(document.documentElement.lang || undefined, options);
}

async function check(control) {
  const field = control.closest('[data-field]');
  const server = field && control.files.length > 0 && (await askServer());
  if (!server) return;
  const others = [...control.form.querySelectorAll('[type=file]')].filter(
    (each) => each !== control && !refused.has(each),
  );
  const room = others.reduce((left, { files }) => left - (files[0]?.size ?? 0), server.uploadBytes);
  const limit = Math.min(control.dataset.maxBytes ?? room, room);
  const { name, size } = control.files[0] ?? {};
  const message = size > limit && say('file-too-large', { name, limit: sizeText(limit) });
  if (message) page.announce(message);
  refused[message ? 'add' : 'delete'](control);
  if (message || field.querySelector('[data-early]')) showError(field, control, message);
}

/** For files that were chosen in an earlier page, as pairs of a control's name and a file's. */
export function askAgainFor(form, lost) {
  for (const [controlName, name] of lost) {
    const control = form.querySelector(`[type=file][name="${CSS.escape(controlName)}"]`);
    const field = control?.closest('[data-field]');
    if (field && control.files.length === 0) showError(field, control, say('file-again', { name }));
  }
}

export function watchFiles() {
  document.querySelectorAll('[type=file]').forEach(check);
  addEventListener('change', ({ target }) => target.type === 'file' && check(target));
  // A file control has no way to be emptied. So sending empties it, and stops once to show that it has.
  const onSubmit = (event) => {
    const { target, submitter } = event;
    const controls = [...target.elements].filter((control) => refused.delete(control) && control.files.length > 0);
    for (const control of controls) control.value = '';
    if (controls.length === 0 || submitter?.formNoValidate || submitter?.name === '_edit') return;
    event.preventDefault();
    controls[0].focus();
  };
  addEventListener('submit', onSubmit, true);
}
