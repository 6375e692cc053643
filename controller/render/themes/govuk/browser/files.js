// The file upload's script puts a button in place of the control. This keeps the two in step with Handrail's script.
const CONTROL = '.govuk-file-upload-wrapper [type=file]';

// A dropped file is reported by one event that does not bubble, so its size would go unchecked.
addEventListener(
  'change',
  ({ target, bubbles }) => {
    if (bubbles || !target.matches(CONTROL)) return;
    for (const type of ['input', 'change']) target.dispatchEvent(new Event(type, { bubbles: true }));
  },
  true,
);

// Sending a form empties a control whose file is too large, and stops to show that it has.
addEventListener(
  'submit',
  ({ target: form }) =>
    setTimeout(() => {
      for (const control of form.querySelectorAll(CONTROL)) {
        const button = control.parentElement.querySelector('button:not(.govuk-file-upload-button--empty)');
        if (!button || control.files.length > 0) continue;
        control.dispatchEvent(new Event('change', { bubbles: true }));
        button.focus();
      }
    }),
  true,
);

// The button that removes a kept file goes with that file, and the hidden control cannot take over its focus.
addEventListener('turbo:submit-start', ({ detail }) => {
  const { name, value } = detail.formSubmission.submitter ?? {};
  if (name !== '_edit' || !value.startsWith('clear:')) return;
  const button = `[data-field="${CSS.escape(value.slice('clear:'.length))}"] .govuk-file-upload-button`;
  addEventListener('turbo:render', () => document.querySelector(button)?.focus(), { once: true });
});
