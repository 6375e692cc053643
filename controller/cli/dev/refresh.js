// Runs in the browser under `handrail dev`. It loads the page again once the application has changed.
import { DRAFTS_KEY } from '../../render/browser/drafts-key.js';
import { placeOf, putBack, takeSnapshot } from './snapshot.js';

const KEY = 'handrail.refresh';
const POLL_MS = 300;
const { version, method } = document.querySelector('script[data-version][src^="/_dev/"]').dataset;
const loadedAt = location.href;

/** Gives nothing if the browser's settings forbid storage. */
function stored(use) {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}

/** What was typed before a mistake put an error page here. It waits for the page that it was typed in. */
let waiting = stored((storage) => JSON.parse(storage[KEY]));
stored((storage) => storage.removeItem(KEY));
if (waiting?.place === placeOf()) {
  putBack(waiting);
  waiting = undefined;
}

/** The framework's own drafts can bring back added rows and dependent lists, and tell of lost files. */
const needsDrafts = () =>
  document.querySelector('form [name*="."], form [data-follows]') ||
  [...document.querySelectorAll('[type=file]')].some(({ files }) => files.length > 0);

function refresh() {
  const isSamePage = location.href === loadedAt;
  const present = takeSnapshot();
  const hasTyping = present.forms.some(([, texts]) => Object.keys(texts).length > 0);
  const snapshot = waiting && isSamePage && !hasTyping ? waiting : present;
  const drafts = stored((storage) => storage[DRAFTS_KEY]);
  const keepsDraft = needsDrafts();
  // After the framework's listener, whose draft would bring a banner at each save.
  addEventListener('pagehide', () =>
    stored((storage) => {
      storage[KEY] = JSON.stringify(snapshot);
      if (keepsDraft) return;
      if (drafts) storage[DRAFTS_KEY] = drafts;
      else storage.removeItem(DRAFTS_KEY);
    }),
  );
  const address = isSamePage ? document.body.dataset.address || document.referrer || '/' : location.href;
  // Reloading the answer to a POST would send it again.
  if (method === 'GET') location.reload();
  else location.replace(address.split('#')[0]);
}

async function poll() {
  const isWanted = !document.hidden && !document.querySelector('html[aria-busy], form[aria-busy]');
  const answer = isWanted && (await fetch('/_dev/version').catch(() => {}));
  const latest = answer?.ok && (await answer.text().catch(() => {}));
  if (latest && latest !== version) refresh();
  else setTimeout(poll, POLL_MS);
}
setTimeout(poll, POLL_MS);
