// Sends the form that it stands in. Tabs take turns: a sign-in replaces the session's cookie, which the next one needs.
const LONGEST_TURN_MS = 10_000;

customElements.define(
  'handrail-send-at-once',
  class extends HTMLElement {
    connectedCallback() {
      const form = this.closest('form');
      const send = () =>
        new Promise((resolve) => {
          if (!form.isConnected || form.matches('[aria-busy]')) return resolve();
          form.addEventListener('turbo:submit-end', resolve);
          setTimeout(resolve, LONGEST_TURN_MS);
          form.requestSubmit(form.querySelector('[data-action]'));
        });
      // Locks exist only on https and on loopback.
      if (navigator.locks) navigator.locks.request('handrail-send-at-once', send).catch(send);
      else send();
    }
  },
);
