const STAY_MS = 8000;

class Toast extends HTMLElement {
  connectedCallback() {
    this.querySelector('button').addEventListener('click', () => this.remove());
    // It waits for anyone who is still pointing at it or has focus in it.
    this.timer = setInterval(() => this.matches(':hover, :focus-within') || this.remove(), STAY_MS);
  }

  disconnectedCallback() {
    clearInterval(this.timer);
  }
}

customElements.define('handrail-toast', Toast);
