/** Stays through page updates: screen readers only speak of changes to a region that they already know. */
export const announcer = Object.assign(document.createElement('div'), {
  id: 'announcer',
  className: 'visually-hidden',
  ariaLive: 'polite',
});
document.body.append(announcer);

export function announce(text) {
  // A new element each time, so that the same words are spoken again.
  announcer.replaceChildren(Object.assign(document.createElement('p'), { textContent: text }));
}
