// Ticking an exclusive option unticks the others, and ticking another unticks it.
class Checkboxes extends HTMLElement {
  constructor() {
    super();
    // Before the window hears of it, so that conditional fields follow the boxes as they end up.
    this.addEventListener('change', ({ target }) => {
      if (!target.checked || target.type !== 'checkbox') return;
      for (const other of this.querySelectorAll('[type=checkbox]')) {
        const isRival = other !== target && other.name === target.name;
        if (isRival && [other, target].some((box) => box.matches('[data-exclusive]'))) other.checked = false;
      }
    });
  }
}

customElements.define('handrail-checkboxes', Checkboxes);
