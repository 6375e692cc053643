// What a form's controls hold, as lists of texts by name. It has no effects, since two bundles include it.

const isTicked = ({ type }) => type === 'checkbox' || type === 'radio';

export const controlsOf = (form) =>
  [...form.elements].filter((control) => control.name && control.matches('input:not([type=file]), select, textarea'));

export function textsOf(form, isWanted = () => true) {
  const texts = {};
  for (const control of controlsOf(form).filter(isWanted)) {
    const chosen = control.selectedOptions ?? (isTicked(control) && !control.checked ? [] : [control]);
    texts[control.name] = [...(texts[control.name] ?? []), ...[...chosen].map(({ value }) => value)];
  }
  return texts;
}

/** Gives the controls that it has changed. */
export function writeTexts(form, texts) {
  const before = textsOf(form);
  return controlsOf(form).filter((control) => {
    const { name, type, options } = control;
    const wanted = texts[name];
    if (!wanted || type === 'hidden' || `${wanted}` === `${before[name]}`) return false;
    if (options) for (const option of options) option.selected = wanted.includes(option.value);
    else if (isTicked(control)) control.checked = wanted.includes(control.value);
    else control.value = wanted[0];
    return true;
  });
}

/** Whether it differs from what the server sent. */
export function isChanged(control) {
  if (isTicked(control)) return control.checked !== control.defaultChecked;
  if (!control.options) return Boolean(control.name) && control.value !== (control.defaultValue ?? control.value);
  const options = [...control.options];
  // With no option marked, a list shows its first.
  const isFirstByDefault = !control.multiple && !options.some(({ defaultSelected }) => defaultSelected);
  return options.some((option) => option.selected !== (option.defaultSelected || (isFirstByDefault && !option.index)));
}
