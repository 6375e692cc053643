// What appears on hover or focus must be dismissible without moving either (WCAG 1.4.13).
addEventListener('keydown', ({ key }) => {
  if (key !== 'Escape') return;
  for (const tooltip of document.querySelectorAll('.tooltip:is(:hover, :focus-within)'))
    tooltip.classList.add('dismissed');
});

for (const type of ['focusin', 'pointerover']) {
  addEventListener(type, ({ target }) => {
    const tooltip = target.closest?.('.tooltip');
    if (!tooltip) return;
    tooltip.classList.remove('dismissed');
    // Keeps it on the screen when its button is near the edge.
    const room = document.documentElement.clientWidth - tooltip.getBoundingClientRect().left - 8;
    const tip = tooltip.lastElementChild;
    tip.style.left = `${Math.min(0, room - tip.offsetWidth)}px`;
  });
}
