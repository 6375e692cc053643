// Pages that Turbo fetches are shown under the Content-Security-Policy of the one that was loaded in full, so the server
// is asked to use that page's nonce again. Turbo's own `csp-nonce` would give it to every script, an injected one too.
const nonce = document.querySelector('[nonce]')?.nonce;

addEventListener('turbo:before-fetch-request', ({ detail }) => {
  if (nonce) detail.fetchOptions.headers['Handrail-Nonce'] = nonce;
});

/** Whether all that has a nonce in a fetched page would work here. If not, that page must be loaded in full. */
export function fitsPolicy(headers, text) {
  const needed = /'nonce-(.+?)'/.exec(headers.get('content-security-policy'))?.[1];
  if (!needed || needed !== nonce) return !needed;
  // Turbo takes the nonce off whatever it adds to the head.
  const page = new DOMParser().parseFromString(text, 'text/html');
  return [...page.head.querySelectorAll('[nonce]')].every(({ outerHTML }) =>
    document.head.innerHTML.includes(outerHTML.replace(nonce, '')),
  );
}
