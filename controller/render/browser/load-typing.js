// What keeps typed text and watches the session is a bundle of its own, which someone who only reads does not need.
import { announce } from './announce.js';
import { hideBanner, showBanner } from './banner.js';
import { DRAFTS_KEY } from './drafts-key.js';

/** A promise of the bundle's functions, once it has been asked for. It gives nothing if the bundle does not come. */
export let typing;

export function loadTyping() {
  typing ??= import(import.meta.url.replace('/handrail.js', '/typing.js')).then(
    ({ start }) => start({ announce, showBanner, hideBanner }),
    () => {},
  );
  return typing;
}

for (const type of ['focusin', 'input'])
  addEventListener(type, ({ target }) => ((target.form && target.name) || target.isContentEditable) && loadTyping());

let timer;
function onPage() {
  if (document.querySelector('[data-unsaved]')) loadTyping();
  // Well before the session's warning is due.
  const idleSeconds = document.querySelector('[data-idle]')?.dataset.idle;
  clearTimeout(timer);
  if (idleSeconds) timer = setTimeout(loadTyping, Math.min(idleSeconds * 100, 60_000));
}
onPage();
addEventListener('turbo:render', onPage);

try {
  if (sessionStorage[DRAFTS_KEY]) loadTyping();
} catch {
  // The browser's settings forbid storage.
}
