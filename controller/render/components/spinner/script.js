function step(spinner, amount) {
  const input = spinner.querySelector('input');
  // Text that is no plain number is left for its owner to correct.
  if (!/^-?\d*$/.test(input.value.trim())) return;
  input.value = Math.min(Math.max((Number(input.value) || 0) + amount, spinner.dataset.min), spinner.dataset.max);
  input.dispatchEvent(new Event('change', { bubbles: true }));
}

addEventListener('click', ({ target }) => {
  if (target.matches('.spinner [data-by]')) step(target.parentElement, Number(target.dataset.by));
});

addEventListener('keydown', (event) => {
  const amount = { ArrowUp: 1, ArrowDown: -1 }[event.key];
  if (!amount || !event.target.matches('.spinner input')) return;
  event.preventDefault();
  step(event.target.parentElement, amount);
});
