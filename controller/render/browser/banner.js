// One message at a time, at the foot of the window.
import { announce } from './announce.js';

const stock = () => document.querySelector('[data-unreachable]');

export function hideBanner() {
  for (const banner of document.querySelectorAll('.banner, [data-unreachable]')) banner.hidden = true;
}

/** With no text, it says that the server cannot be reached. */
export function showBanner(text, ...buttons) {
  if (!stock()) return;
  hideBanner();
  const banner = text ? Object.assign(document.createElement('p'), { className: 'notice warning banner' }) : stock();
  const words = text ?? banner.firstChild.textContent;
  const close = Object.assign(document.createElement('button'), {
    className: 'quiet',
    textContent: '✕',
    ariaLabel: stock().dataset.close,
    onclick: hideBanner,
  });
  banner.replaceChildren(words, ...buttons, close);
  if (text) stock().after(banner);
  banner.hidden = false;
  announce(words);
}

addEventListener('online', () => stock()?.setAttribute('hidden', ''));
