// With no ending, since the file is TypeScript in a checkout and JavaScript in the package.
import { plainText } from '../../../forms/plain-text';

/** A screen reader would otherwise speak over every key. */
const PAUSE_MS = 800;

class CharacterCount extends HTMLElement {
  connectedCallback() {
    const [limitHint, shown, spoken] = this.children;
    const { limit, left, over, locale } = this.dataset;
    const control = document.getElementById(this.dataset.for);
    if (!control) return;
    const show = () => {
      const spare = limit - [...plainText(control.value)].length;
      shown.textContent = (spare < 0 ? over : left).replace('#', Math.abs(spare).toLocaleString(locale));
      shown.className = spare < 0 ? 'error field-count' : 'hint field-count';
    };
    let timer;
    control.addEventListener('input', () => {
      show();
      clearTimeout(timer);
      timer = setTimeout(() => {
        if (control === document.activeElement) spoken.textContent = shown.textContent;
      }, PAUSE_MS);
    });
    show();
    // It still describes the control.
    limitHint.className = 'visually-hidden';
    shown.hidden = false;
  }
}

customElements.define('handrail-character-count', CharacterCount);
