addEventListener('change', ({ target }) => {
  if (!target.matches('.select input')) return;
  const table = target.closest('table');
  const all = table.querySelector('[data-select-all]');
  const boxes = [...table.querySelectorAll('tbody .select input')];
  if (target === all) for (const box of boxes) box.checked = all.checked;
  all.checked = boxes.every(({ checked }) => checked);
  all.indeterminate = !all.checked && boxes.some(({ checked }) => checked);
});
