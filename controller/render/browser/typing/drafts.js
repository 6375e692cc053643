// Keeps what is typed in a page that is left, and puts it back when the same person returns to the same form.
// Drafts are in `sessionStorage`, so they belong to one tab and end with it.
import { textsOf } from '../controls.js';
import { DRAFTS_KEY } from '../drafts-key.js';
import { askAgainFor } from './files.js';
import { filesOf, formsIn, holderOf, readToken, tokenOfPage, unsentForms } from './holder.js';
import { askServer, button, page, say } from './page.js';
import { refill } from './refill.js';

const MOST_DRAFTS = 20;
/** With no account, nothing but time tells the person who typed from the next one at the same browser. */
const ANONYMOUS_MS = 15 * 60 * 1000;
const SECRET =
  '[type=password], [data-secret], [autocomplete*=password], [autocomplete*=cc-], [autocomplete*=one-time-code]';

let drafts = [];
try {
  drafts = JSON.parse(sessionStorage[DRAFTS_KEY]);
} catch {
  // There are none, or the browser's settings forbid storage.
}

function keepOnly(isKept) {
  drafts = drafts.filter(isKept).slice(-MOST_DRAFTS);
  try {
    // Chosen files last only as long as the document.
    if (drafts.length > 0)
      sessionStorage[DRAFTS_KEY] = JSON.stringify(drafts.map((draft) => ({ ...draft, files: [] })));
    else delete sessionStorage[DRAFTS_KEY];
  } catch {
    // They are still kept for as long as the document lasts.
  }
}

function plain(address) {
  const url = new URL(address, location);
  for (const name of ['lang', '_notices']) url.searchParams.delete(name);
  return url.pathname + url.search;
}

/** The shown page's address. After Back, `location` is already that of the next one. */
let shownAt = plain(location);
/** How the page is being left: by history (`isReturn`), to another `language`, or by a form that was `sent` and perhaps `accepted`. */
let leaving = {};

addEventListener('popstate', () => {
  leaving = { isReturn: true };
});
addEventListener('turbo:click', ({ target }) => {
  leaving = new URL(target.href).searchParams.has('lang') ? { isReturn: true, language: plain(target.href) } : {};
});
function onSubmit({ target, submitter }) {
  // The browser is sending again what Turbo could not.
  if (leaving.sent === target && leaving.isInterrupted && target.matches('[data-turbo=false]')) return;
  // No answer is seen to a form that Turbo is told to leave alone.
  leaving = { sent: target, accepted: (submitter ?? target).closest('[data-turbo=false]') && target };
}
// On its way down, since Turbo stops it on its way up.
addEventListener('submit', onSubmit, true);
addEventListener('pagehide', save);
addEventListener('turbo:load', () => {
  shownAt = plain(location);
});

export function wasAccepted(form) {
  leaving.accepted = form;
}

/** A request has led to a page that is not the application's, such as a host's sign-in. */
export function wasInterrupted() {
  leaving.isInterrupted = true;
}

/** The person is here, so their text may follow them into a new session. */
export function carry(form) {
  leaving = { sent: form };
}

/** The parameters that say what a form is about, such as an id, without what its page remembers of that. */
const subjectOf = ({ form, params = '0' }) =>
  form + JSON.stringify(JSON.parse(params), (key, value) => (key && typeof value === 'object' ? undefined : value));

function forget(form) {
  const subject = subjectOf(holderOf(form));
  keepOnly((draft) => subjectOf(draft) !== subject);
}

function save() {
  const unsent = unsentForms();
  for (const form of formsIn(document.body)) {
    if (form === leaving.accepted) forget(form);
    if (form === leaving.accepted || !unsent.includes(form)) continue;
    forget(form);
    drafts.push({
      ...holderOf(form),
      addresses: [shownAt, leaving.language],
      texts: textsOf(form, (control) => !control.name.startsWith('_') && !control.matches(SECRET)),
      files: filesOf(form),
      fileNames: filesOf(form).map(([control, { name }]) => [control, name]),
      wasInterrupted: leaving.isInterrupted,
      carriedUntil: form === leaving.sent ? Date.now() + ANONYMOUS_MS : 0,
    });
  }
  keepOnly(() => true);
}

function belongsIn(draft, holder, address, isReturn) {
  const isSameSession = draft.visitor === holder.visitor;
  const isTheirs = draft.user
    ? draft.user === holder.user
    : (isSameSession && (draft.visitor || !holder.user)) || (!holder.user && Date.now() < draft.carriedUntil);
  if (draft.form !== holder.form || !isTheirs) return false;
  if (draft.addresses.includes(address) && (isReturn || !isSameSession || draft.wasInterrupted)) return true;
  // A link to a form asks for a fresh one, unless the session ended under it or it is a step of the same run.
  return draft.params === holder.params && (!isSameSession || (Boolean(draft.run) && draft.run === holder.run));
}

/** Gives the forms that it has put text in, each with the files that it could not put back. */
async function restore(body, isReturn) {
  const user = readToken(tokenOfPage(body))?.user ?? body.querySelector('form[data-user]')?.dataset.user;
  const previous = leaving.accepted && holderOf(leaving.accepted).user;
  // Another user has come, or this one has signed out.
  keepOnly((draft) => !draft.user || draft.user === user || (!user && draft.user !== previous));

  const address = plain(location);
  const restored = [];
  for (const form of formsIn(body)) {
    const holder = holderOf(form);
    const draft = drafts.findLast((each) => belongsIn(each, holder, address, isReturn));
    // The server has put the text back itself.
    if (!draft || (form.matches('[data-unsaved]') && !isReturn)) continue;
    const filled = await refill(form, holder, draft);
    if (!filled) continue;
    // Its answer was lost, so it may have been done. Under its own token, sending it again counts as a copy.
    const wasSent =
      draft.carriedUntil && draft.token && draft.visitor === holder.visitor && draft.locale === holder.locale;
    if (wasSent && draft.run === holder.run) filled.querySelector('[name=_page]').value = draft.token;
    keepOnly((each) => each !== draft);
    // Only a form that the server has laid out afresh can hold them.
    restored.push({ form: filled, lost: filled !== form && draft.files.length > 0 ? [] : draft.fileNames });
  }
  return restored;
}

/** Brings conditional fields and the like up to date, and says what has been done. */
async function tell(restored) {
  for (const { form } of restored)
    for (const control of form.querySelectorAll('[name]')) control.dispatchEvent(new Event('input', { bubbles: true }));
  if (restored.length === 0 || !(await askServer()) || !restored[0].form.isConnected) return;
  for (const { form, lost } of restored) askAgainFor(form, lost);
  const discard = () => {
    removeEventListener('pagehide', save);
    location.reload();
  };
  page.showBanner(say('restored'), button('discard', discard));
}

export async function beforeRender(fresh) {
  save();
  const restored = await restore(fresh, leaving.isReturn);
  leaving = {};
  addEventListener('turbo:render', () => requestAnimationFrame(() => tell(restored)), { once: true });
}

/** For a page that the browser has loaded whole. */
export async function arrive() {
  const isReturn =
    performance.getEntriesByType('navigation')[0]?.type !== 'navigate' || /[?&]lang=/.test(location.search);
  tell(await restore(document.body, isReturn));
}
