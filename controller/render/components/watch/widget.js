// Asks whether the page's run has changed, less and less often, and then shows the new page unless someone is using this one.
import { isChanged } from '../../browser/controls.js';

const FIRST_MS = 1000;
const LONGEST_MS = 15_000;

const isInUse = () =>
  document.activeElement?.matches('a, button, input, select, textarea, summary, [contenteditable]') ||
  document.querySelector('dialog[open], html[aria-busy], form[aria-busy], [data-unsaved]') ||
  [...document.querySelectorAll('input, select, textarea')].some(isChanged);

const ask = (address) =>
  fetch(address, { redirect: 'manual' })
    .then((response) => response.json())
    .then(({ run }) => run)
    .catch(() => {});

customElements.define(
  'handrail-watch',
  class extends HTMLElement {
    async connectedCallback() {
      const status = this.querySelector('[role=status]');
      let news;
      for (let wait = FIRST_MS; this.isConnected && news !== 'ended'; ) {
        await new Promise((resolve) => setTimeout(resolve, wait));
        if (!document.hidden && this.isConnected && news !== 'changed') news = await ask(this.dataset.watch);
        // A hidden tab asks nothing, and catches up as soon as it is seen again.
        wait = document.hidden || news === 'changed' ? FIRST_MS : Math.min(wait * 1.25, LONGEST_MS);
        if (news !== 'changed' || !this.isConnected) continue;
        // Said first, since the new page may fail to come.
        status.textContent ||= this.dataset.changed;
        if (!isInUse()) return Turbo.visit(this.querySelector('a').href, { action: 'replace' });
      }
    }
  },
);
