import DOMPurify from 'dompurify';
import Squire from 'squire-rte';

// For what is pasted, and for a refused form's own text. The server sanitises for itself.
const ALLOWED = {
  ALLOWED_TAGS: ['p', 'div', 'br', 'b', 'strong', 'i', 'em', 'ul', 'ol', 'li', 'blockquote', 'a'],
  ALLOWED_ATTR: ['href'],
  RETURN_DOM_FRAGMENT: true,
};

const FORMATS = {
  bold: { tag: 'B', on: 'bold', off: 'removeBold' },
  italic: { tag: 'I', on: 'italic', off: 'removeItalic' },
  bullets: { tag: 'UL', on: 'makeUnorderedList', off: 'removeList' },
  numbers: { tag: 'OL', on: 'makeOrderedList', off: 'removeList' },
};

class RichText extends HTMLElement {
  connectedCallback() {
    const textarea = this.querySelector('textarea');
    const area = Object.assign(document.createElement('div'), {
      className: 'editor prose',
      role: 'textbox',
      ariaMultiLine: 'true',
    });
    area.setAttribute('aria-labelledby', `${textarea.id}-label`);
    for (const name of ['aria-describedby', 'aria-invalid']) {
      if (textarea.hasAttribute(name)) area.setAttribute(name, textarea.getAttribute(name));
    }
    // It takes the id, so that the error summary's link leads to it. The text area goes on holding the value.
    area.id = textarea.id;
    textarea.id += '-value';
    textarea.hidden = true;
    textarea.after(area);
    this.querySelector('.toolbar').hidden = false;
    document.getElementById(`${area.id}-label`).addEventListener('click', () => area.focus());

    const sanitizeToDOMFragment = (html) => document.importNode(DOMPurify.sanitize(html, ALLOWED), true);
    const editor = new Squire(area, { blockTag: 'P', sanitizeToDOMFragment });
    this.editor = editor;
    // Tab must leave the editor, even inside a list.
    editor.setKeyHandler('Tab', null).setKeyHandler('Shift-Tab', null);
    if (/^\s*</.test(textarea.value)) editor.setHTML(textarea.value);
    else editor.setHTML(Object.assign(document.createElement('p'), { innerText: textarea.value }).outerHTML);
    editor.addEventListener('input', () => {
      textarea.value = editor.getHTML();
    });

    const buttons = [...this.querySelectorAll('[data-format]')];
    const showFormats = () => {
      for (const button of buttons) button.ariaPressed = String(editor.hasFormat(FORMATS[button.dataset.format].tag));
    };
    editor.addEventListener('pathChange', showFormats);
    for (const button of buttons) {
      const { tag, on, off } = FORMATS[button.dataset.format];
      button.addEventListener('click', () => showFormats(editor[editor.hasFormat(tag) ? off : on]().focus()));
    }
  }

  disconnectedCallback() {
    this.editor.destroy();
  }
}

customElements.define('handrail-rich-text', RichText);
