/** Shows an error that the script has found, as the server would show it. With no message, takes it away. */
export function showError(field, control, message) {
  const id = `${control.id}-error`;
  const others = (control.getAttribute('aria-describedby') ?? '').split(' ').filter((each) => each && each !== id);
  document.getElementById(id)?.remove();
  field.classList.toggle('invalid', Boolean(message));
  control.ariaInvalid = message ? 'true' : null;
  control.setAttribute('aria-describedby', [...others, ...(message ? [id] : [])].join(' '));
  const error = message && Object.assign(document.createElement('p'), { id, className: 'error', textContent: message });
  if (error) {
    error.dataset.errorFor = control.name;
    error.dataset.early = '';
    field.firstElementChild.append(error);
  }
  // For a theme, which may want it elsewhere.
  field.dispatchEvent(new CustomEvent('handrail:field-error', { bubbles: true, detail: { control, error } }));
}
