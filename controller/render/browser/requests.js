// Makes Turbo's requests, and gives it only the answers that it can show. It would drop the others, or put a proxy's
// page in place of a form.
import { cache, fetch, session } from '@hotwired/turbo';
import { showBanner } from './banner.js';
import { loadTyping, typing } from './load-typing.js';
import { fitsPolicy } from './nonce.js';

// Whatever an application's own layout says: a GET runs an action, and a kept copy of a page may be another user's.
addEventListener('turbo:before-prefetch', (event) => event.preventDefault());
addEventListener('turbo:render', () => cache.exemptPageFromCache());
cache.exemptPageFromCache();

// Turbo's own way of showing a failure runs every script again, and without its nonce.
session.view.renderError = (page, visit) => session.view.renderPage(page, false, true, visit);

// That is how a redirect to another site fails.
let isBlocked;
addEventListener('securitypolicyviolation', ({ effectiveDirective }) => {
  isBlocked ||= effectiveDirective === 'connect-src';
});

addEventListener('turbo:before-fetch-request', ({ detail, target }) => {
  if (detail.fetchOptions.headers['Turbo-Frame']) return;
  const form = target.elements && target;
  detail.fetchRequest = { response: ask(detail.url.href, detail.fetchOptions, form) };
});

async function ask(address, options, form) {
  const { signal, method } = options;
  const isPost = method === 'POST';
  const submitter = session.navigator.formSubmission?.submitter;
  const go = (to) => end(() => location.assign(to));
  // A copy of a submission runs once, so the browser may send it again.
  const leaveToBrowser = () => (isPost ? end(() => sendNatively(form, submitter)) : go(address));
  let response;
  let text;
  isBlocked = false;
  try {
    response = await fetch(address, options);
    text = /html/.test(response.headers.get('content-type')) ? await response.clone().text() : '';
  } catch {
    // If the page itself now redirects, as to a host's sign-in, a GET must go there: `form-action` would stop a POST.
    const page = isPost ? location.href.split('#')[0] : address;
    const probe = await window.fetch(page, { method: 'HEAD', redirect: 'manual', signal }).catch(() => {});
    signal.throwIfAborted();
    (await typing)?.wasInterrupted();
    if (probe?.type === 'opaqueredirect') return go(page);
    return isBlocked ? leaveToBrowser() : end(showBanner);
  }

  const { status, ok, redirected, url, headers } = response;
  const elsewhere = headers.get('Handrail-Location');
  const isOurs = text.includes('data-flow=');
  if (form && (elsewhere || (ok && isOurs))) (await typing)?.wasAccepted(form);
  if (elsewhere) return go(elsewhere);
  if (status === 413 && form) return end(async () => (await loadTyping())?.sayTooLarge(isOurs && text));
  // The page stays, with all that is typed in it.
  if (
    isOurs
      ? status === 503 && (isPost || (await typing)?.hasUnsent())
      : status >= 500 || status === 408 || status === 429
  )
    return end(showBanner);
  // Turbo goes to a redirect's address only if the page there is a success.
  if (redirected) Object.defineProperties(response, { status: { value: 200 }, ok: { value: true } });
  if ((canShow(text) && fitsPolicy(headers, text)) || /turbo-stream/.test(headers.get('content-type'))) return response;
  if (status === 204) return end();
  (await typing)?.wasInterrupted();
  if (redirected) return go(url);
  // Only the framework's own forms are known to be safe to send twice.
  return isPost && !form.elements._page ? response : leaveToBrowser();
}

/** Whether a page is built on the same scripts and styles as this one. After a deploy it may not be. */
const canShow = (text) =>
  text.includes('/handrail.js?') &&
  [...document.querySelectorAll('[data-turbo-track]')].every((asset) =>
    text.includes(new URL(asset.src ?? asset.href ?? location).search.slice(0, 15)),
  );

function sendNatively(form, submitter) {
  form.dataset.turbo = false;
  form.requestSubmit(submitter);
  delete form.dataset.turbo;
}

/** Ends a request that will show no page. Turbo takes only a cancellation in silence. */
function end(next) {
  session.navigator.currentVisit?.cancel();
  session.adapter.hideVisitProgressBar();
  document.documentElement.removeAttribute('aria-busy');
  next?.();
  throw new DOMException('', 'AbortError');
}
