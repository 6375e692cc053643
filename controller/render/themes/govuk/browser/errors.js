// Shows an error that Handrail's script has found as govukErrorMessage would: above the control, in a marked group.
const KINDS = ['govuk-input', 'govuk-textarea', 'govuk-file-upload'];

addEventListener('handrail:field-error', ({ target: field, detail: { control, error } }) => {
  if (!field.matches('.govuk-form-group')) return;
  const kind = KINDS.find((each) => control.classList.contains(each));
  field.classList.toggle('govuk-form-group--error', Boolean(error));
  if (kind) control.classList.toggle(`${kind}--error`, Boolean(error));

  // The file upload's script hides the control, and gives its id to a button that stands for it.
  const button = field.querySelector('.govuk-file-upload-button');
  if (button) {
    document.getElementById(`${button.id}-error`)?.remove();
    const ids = control.getAttribute('aria-describedby').split(' ');
    button.setAttribute('aria-describedby', ids.filter((id) => id !== `${button.id}-error`).join(' '));
  }
  if (!error) return;
  error.className = 'govuk-error-message';
  const holder = field.matches('.compared') ? field.firstElementChild : field;
  [...holder.children].find((child) => child.contains(control)).before(error);
});
