class Toolbar extends HTMLElement {
  connectedCallback() {
    this.role = 'toolbar';
    const isInner = (item) => this.contains(item.closest('dialog, .menu-button ul'));
    const items = [...this.querySelectorAll('a, button, summary')].filter((item) => !isInner(item));
    const rest = (current) => {
      for (const item of items) item.tabIndex = item === current ? 0 : -1;
    };
    rest(items[0]);
    this.addEventListener('focusin', ({ target }) => items.includes(target) && rest(target));
    this.addEventListener('keydown', (event) => {
      const index = items.indexOf(event.target);
      const next = { ArrowRight: index + 1, ArrowLeft: index - 1, Home: 0, End: -1 }[event.key];
      if (index < 0 || next === undefined) return;
      event.preventDefault();
      items.at(next % items.length).focus();
    });
  }
}

customElements.define('handrail-toolbar', Toolbar);
