// Asks whether the page's run has changed, less and less often, and then shows the new page unless someone is using this one.
import { isChanged } from '../../browser/controls.js';

const FIRST_MS = 1000;
const LONGEST_MS = 15_000;
const CONTROLS = 'a, button, input, select, textarea, summary, [contenteditable]';

let timer;
/** Counts the times that watching has begun, so that a late answer is known. */
let round = 0;

const isInUse = () =>
  [...document.querySelectorAll('input, select, textarea')].some(isChanged) ||
  document.activeElement?.matches(CONTROLS) ||
  document.querySelector('dialog[open], html[aria-busy], form[aria-busy], [data-unsaved]');

function watch() {
  clearTimeout(timer);
  const element = document.querySelector('[data-watch]');
  const mine = ++round;
  let news;
  async function look(wait) {
    if (news !== 'changed') news = await ask(element.dataset.watch);
    if (mine !== round || news === 'ended') return;
    if (news === 'changed' && !isInUse()) return Turbo.visit(element.querySelector('a').href, { action: 'replace' });
    const status = element.querySelector('[role=status]');
    if (news === 'changed' && !status.textContent) status.textContent = element.dataset.changed;
    timer = setTimeout(look, news === 'changed' ? FIRST_MS : wait, Math.min(wait * 1.25, LONGEST_MS));
  }
  if (element && !document.hidden) timer = setTimeout(look, FIRST_MS / 2, FIRST_MS);
}

const ask = (address) =>
  fetch(address, { redirect: 'manual' })
    .then((response) => response.json())
    .then(({ run }) => run)
    .catch(() => {});

addEventListener('turbo:render', watch);
document.addEventListener('visibilitychange', watch);
watch();
