for (const type of ['click', 'focusin']) {
  addEventListener(type, ({ target }) => {
    for (const menu of document.querySelectorAll('.menu-button[open]')) menu.open = menu.contains(target);
  });
}

addEventListener('keydown', (event) => {
  const menu = event.target.closest('.menu-button');
  const step = { ArrowDown: 1, ArrowUp: -1, Escape: 0 }[event.key];
  if (!menu || step === undefined) return;
  event.preventDefault();
  menu.open = step !== 0;
  const items = [...menu.querySelectorAll('ul :is(a, button)')];
  const index = items.indexOf(event.target);
  (menu.open ? items.at((index < 0 && step < 0 ? -1 : index + step) % items.length) : menu.firstElementChild)?.focus();
});
