import { isChanged } from '../../browser/controls.js';

// A form with `data-live="ZONE"` is sent as soon as it is changed. Until its answer comes, the zone shows what was
// true before the change, so nothing in it can be used.
function holdZone(form) {
  const zone = document.querySelector(`[data-zone="${CSS.escape(form.dataset.live)}"]`);
  zone?.toggleAttribute('inert', [...form.elements].some(isChanged));
}

const sent = new WeakMap();
const textsOf = (form) => String(new URLSearchParams(new FormData(form)));

addEventListener('submit', ({ target }) => target.dataset.live && sent.set(target, textsOf(target)), true);

function send(form) {
  if (form.isConnected && sent.get(form) !== textsOf(form)) form.requestSubmit();
}

for (const type of ['input', 'change']) {
  addEventListener(type, ({ target, detail }) => {
    const { form, name } = target;
    if (!name || !form?.dataset.live) return;
    holdZone(form);
    // A change is also reported just before Enter sends the form, and as a page update removes the control.
    // One that a page update has carried over is complete, unless it is still being typed.
    if (type === 'change' || (detail === 'carried' && target !== document.activeElement)) setTimeout(send, 0, form);
  });
}
