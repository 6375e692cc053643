// Typing keeps the session alive, and a warning comes before it ends (WCAG 2.2.1). Nothing is shown on this tab's own
// reckoning: the server is asked first, since another tab may have kept the session alive.
import { readToken, tokenOfPage, unsentForms } from './holder.js';
import { askServer, button, element, page, say } from './page.js';

const WARNING_SECONDS = 120;
const RECHECK_SECONDS = 5;
/** The server notes a session's use no more often than this in each idle period. */
const TOUCHES = 30;

const idleSeconds = () => Number(document.querySelector('[data-idle]')?.dataset.idle) || Number.POSITIVE_INFINITY;
const warningSeconds = () => Math.min(WARNING_SECONDS, idleSeconds() / 2);

/** Times by the clock, since timers stand still while a computer sleeps. */
let dueAt = 0;
let touchedAt = 0;
let dialog;
/** The banner that this page has shown, which is not to come back once it is closed. */
let told;
let carry;

export function watchSession(carryText) {
  carry = carryText;
  const onUse = ({ isTrusted }) => {
    if (!isTrusted || Date.now() - touchedAt < (idleSeconds() / TOUCHES) * 1000) return;
    touchedAt = Date.now();
    check('POST');
  };
  addEventListener('input', onUse);
  addEventListener('turbo:render', () => {
    told = undefined;
    closeWarning();
    dueAt = Math.min(dueAt, Date.now() + idleSeconds() * 100);
  });
  dueAt = Date.now() + 1000;
  setInterval(() => Date.now() >= dueAt && check(), 500);
}

async function check(method) {
  const token = tokenOfPage();
  const askedAt = Date.now();
  const inSeconds = (seconds) => {
    dueAt = askedAt + seconds * 1000;
  };
  inSeconds(Math.min(30, warningSeconds() / 2));
  const session = token && (await askServer(token, method))?.session;
  if (!session || token !== tokenOfPage()) return;
  const { seconds, canExtend } = session;
  // A visitor's first POST starts the idle time, so there is no waiting longer than that.
  const calm = Math.min(seconds, idleSeconds()) - warningSeconds();
  inSeconds(seconds === 0 ? Number.POSITIVE_INFINITY : calm > 0 ? calm : Math.min(seconds, RECHECK_SECONDS));
  if (calm <= 0 && canExtend && seconds > 0) return warn(seconds);

  const isAtStake = dialog || unsentForms().length > 0 || readToken(token).user;
  closeWarning();
  const news = seconds === 0 ? 'ended' : 'ending';
  if (calm > 0 || !isAtStake || told === news) return;
  told = news;
  page.showBanner(say(news, { time: timeText(seconds) }), ...(seconds === 0 ? [button('continue', goOn)] : []));
}

function timeText(seconds) {
  const format = new Intl.RelativeTimeFormat(document.documentElement.lang || undefined);
  return seconds > 55 ? format.format(Math.round(seconds / 60), 'minute') : format.format(Math.ceil(seconds), 'second');
}

function warn(seconds) {
  if (!dialog) {
    dialog = element('dialog', { role: 'alertdialog', className: 'session-warning' });
    const actions = element('div', { className: 'actions' });
    actions.append(button('stay', () => dialog.close(), ''));
    dialog.append(
      element('h2', { id: 'session-title', textContent: say('idle-title') }),
      element('p', { id: 'session-time' }),
      actions,
    );
    dialog.setAttribute('aria-labelledby', 'session-title');
    dialog.setAttribute('aria-describedby', 'session-time');
    // Escape shows that someone is there as well as the button does.
    dialog.onclose = () => {
      closeWarning();
      check('POST');
    };
    document.body.append(dialog);
  }
  dialog.querySelector('p').textContent = say('idle', { time: timeText(seconds) });
  if (!dialog.open) dialog.showModal();
}

function closeWarning() {
  if (!dialog) return;
  dialog.onclose = null;
  dialog.close();
  dialog.remove();
  dialog = undefined;
}

/** The server leads a form's text through signing in and back. With none, the page's own address does the same. */
function goOn() {
  const forms = unsentForms();
  const form = forms.find((each) => each.getAttribute('method') === 'post');
  if (!form) {
    carry(forms[0]);
    return location.reload();
  }
  const submitter = element('button', { name: '_edit', value: 'restore', hidden: true });
  form.append(submitter);
  form.requestSubmit(submitter);
  submitter.remove();
}
