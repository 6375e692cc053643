// A form with `data-live="ZONE"` is sent as soon as it is changed. Until its answer comes, the zone shows what was
// true before the change, so nothing in it can be used.
function holdZone(form) {
  const zone = document.querySelector(`[data-zone="${CSS.escape(form.dataset.live)}"]`);
  zone?.toggleAttribute('inert', [...form.elements].some(isChanged));
}

function isChanged(control) {
  if (control.matches('[type=checkbox], [type=radio]')) return control.checked !== control.defaultChecked;
  if (!control.options) return Boolean(control.name) && control.value !== (control.defaultValue ?? control.value);
  const options = [...control.options];
  // With no option marked, a list shows its first.
  const isFirstByDefault = !control.multiple && !options.some(({ defaultSelected }) => defaultSelected);
  return options.some((option) => option.selected !== (option.defaultSelected || (isFirstByDefault && !option.index)));
}

const sent = new WeakMap();
const textsOf = (form) => String(new URLSearchParams(new FormData(form)));

addEventListener('submit', ({ target }) => target.dataset.live && sent.set(target, textsOf(target)));

function send(form) {
  if (form.isConnected && sent.get(form) !== textsOf(form)) form.requestSubmit();
}

for (const type of ['input', 'change']) {
  addEventListener(type, ({ target: { form, name } }) => {
    if (!name || !form?.dataset.live) return;
    holdZone(form);
    // A change is also reported just before Enter sends the form, and as a page update removes the control.
    if (type === 'change') setTimeout(send, 0, form);
  });
}
