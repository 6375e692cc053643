// Keeps typed text, watches the session and checks files. `load-typing.js` fetches it, and lends it the page's voice.
import { arrive, beforeRender, carry, wasAccepted, wasInterrupted } from './drafts.js';
import { watchFiles } from './files.js';
import { unsentForms } from './holder.js';
import { askServer, page, say } from './page.js';
import { watchSession } from './session.js';

export function start(voice) {
  Object.assign(page, voice);
  watchFiles();
  watchSession(carry);
  arrive();
  return { beforeRender, wasAccepted, wasInterrupted, sayTooLarge, hasUnsent: () => unsentForms().length > 0 };
}

/** The application's own page names the limit. A proxy's says nothing of use. */
async function sayTooLarge(html) {
  const own = html && new DOMParser().parseFromString(html, 'text/html').querySelector('.lead')?.textContent;
  page.showBanner(own || ((await askServer()) && say('too-large')));
}
