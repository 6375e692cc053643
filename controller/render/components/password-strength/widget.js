import { ZxcvbnFactory } from '@zxcvbn-ts/core';
import { adjacencyGraphs, dictionary } from '@zxcvbn-ts/language-common';

const zxcvbn = new ZxcvbnFactory({ dictionary, graphs: adjacencyGraphs });

class PasswordStrength extends HTMLElement {
  connectedCallback() {
    const input = this.querySelector('input');
    const rate = () => {
      // A password made of the form's other answers, such as the login, is a weak one.
      const others = [...input.form.elements]
        .filter((other) => other !== input && (other.type === 'text' || other.type === 'email'))
        .map(({ value }) => value);
      const score = input.value ? zxcvbn.check(input.value, others).score : -1;
      this.querySelector('meter').value = score + 1;
      this.querySelector('.strength [aria-live]').textContent = this.dataset.words.split('|')[score] ?? '';
    };
    input.addEventListener('input', rate);
    rate();
  }
}

customElements.define('handrail-password-strength', PasswordStrength);
