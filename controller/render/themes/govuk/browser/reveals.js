// govuk-frontend follows clicks alone, and Handrail's script ticks options itself when it puts back what was typed.
addEventListener('input', ({ target }) => {
  if (!target.matches('.govuk-radios__input, .govuk-checkboxes__input')) return;
  const kind = target.type === 'radio' ? 'radios' : 'checkboxes';
  const revealed = document.getElementById(target.getAttribute('aria-controls'));
  if (!revealed) return;
  target.ariaExpanded = String(target.checked);
  revealed.classList.toggle(`govuk-${kind}__conditional--hidden`, !target.checked);
});
