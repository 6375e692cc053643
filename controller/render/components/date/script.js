// Opens the browser's own date picker, and writes its choice into the text control in the page's order of parts.
addEventListener('click', ({ target }) => {
  const button = target.closest('[data-date-pattern]');
  if (!button) return;
  const text = button.parentElement.querySelector('input[name]');
  const order = button.dataset.datePattern.split(/\W/);
  const typed = text.value.trim().split(/\D/);
  const parts = /^\d{4}\D/.test(text.value) ? ['yyyy', 'mm', 'dd'] : order;

  button.parentElement.querySelector('.date-picker')?.remove();
  const picker = Object.assign(document.createElement('input'), {
    type: 'date',
    className: 'date-picker',
    tabIndex: -1,
    ariaHidden: 'true',
  });
  // The picker is Gregorian. Where the text is in another calendar, it writes the plain form and starts from today.
  const isOtherCalendar = button.dataset.datePattern === 'yyyy-mm-dd' && text.value.includes('/');
  if (!isOtherCalendar)
    picker.value = ['yyyy', 'mm', 'dd'].map((part) => typed[parts.indexOf(part)]?.padStart(2, '0')).join('-');
  picker.addEventListener('change', () => {
    const [yyyy, mm, dd] = picker.value.split('-');
    text.value = picker.value && button.dataset.datePattern.replace(/\w+/g, (part) => ({ yyyy, mm, dd })[part]);
    text.dispatchEvent(new Event('change', { bubbles: true }));
    text.focus();
  });
  button.after(picker);
  // WebKit opens nothing for a control that has not been laid out.
  picker.getBoundingClientRect();
  picker.showPicker();
});
