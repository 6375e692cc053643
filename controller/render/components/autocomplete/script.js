import Combobox from '@github/combobox-nav';
import { announce } from '../../browser/announce.js';

const PAUSE_MS = 150;

class Autocomplete extends HTMLElement {
  connectedCallback() {
    if (this.list) return;
    this.input = this.querySelector('input');
    this.list = Object.assign(document.createElement('ul'), {
      id: `${this.input.id}-list`,
      role: 'listbox',
      hidden: true,
    });
    this.list.setAttribute('aria-labelledby', `${this.input.id}-label`);
    this.append(this.list);
    this.combobox = new Combobox(this.input, this.list);

    this.input.addEventListener('input', () => this.search());
    this.input.addEventListener('blur', () => this.close());
    this.input.addEventListener('keydown', ({ key }) => key === 'Escape' && this.close());
    // Keeps focus in the control, so that the list is still there when the click lands.
    this.list.addEventListener('mousedown', (event) => event.preventDefault());
    this.list.addEventListener('combobox-commit', ({ target }) => {
      this.input.value = target.textContent;
      this.input.dispatchEvent(new Event('change', { bubbles: true }));
      this.close();
    });
  }

  search() {
    this.cancel();
    this.request = new AbortController();
    const { signal } = this.request;
    this.timer = setTimeout(async () => {
      // Suggestions are a convenience: without them, the text is still checked when the form is sent.
      const found = await fetch(`${this.dataset.suggestions}&q=${encodeURIComponent(this.input.value)}`, { signal })
        .then((response) => response.json())
        .catch(() => []);
      if (!signal.aborted) this.show(found);
    }, PAUSE_MS);
  }

  show(labels) {
    this.close();
    announce(`${this.dataset.found} ${labels.length}`);
    if (labels.length === 0) return;
    const option = (textContent, index) =>
      Object.assign(document.createElement('li'), { id: `${this.list.id}-${index}`, role: 'option', textContent });
    this.list.replaceChildren(...labels.map(option));
    this.list.hidden = false;
    this.combobox.start();
  }

  cancel() {
    clearTimeout(this.timer);
    this.request?.abort();
  }

  close() {
    this.cancel();
    this.combobox.stop();
    this.list.hidden = true;
  }
}

customElements.define('handrail-autocomplete', Autocomplete);
