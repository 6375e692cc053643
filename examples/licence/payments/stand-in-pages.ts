// The stand-in is another site, so its pages use none of the application's views or messages.

export interface Checkout {
  id: string;
  reference: string;
  description: string;
  /** In the currency's smallest unit. */
  amount: number;
  currency: string;
  locale: string;
  successUrl: string;
  cancelUrl: string;
}

const WORDS = {
  'en-GB': {
    title: 'Payment stand-in',
    warning: 'This page stands in for the payment provider. It asks for no card, and no money moves.',
    pay: 'Pretend to pay',
    cancel: 'Cancel and go back',
    failed: 'The application could not be told of the payment. Check that it is running at BASE_URL, then try again.',
  },
  fr: {
    title: 'Simulateur de paiement',
    warning: 'Cette page remplace le prestataire de paiement. Aucune carte n’est demandée et rien n’est débité.',
    pay: 'Simuler le paiement',
    cancel: 'Annuler et revenir',
    failed: 'L’application n’a pas pu être avertie du paiement. Vérifiez qu’elle répond à BASE_URL, puis réessayez.',
  },
};

const STYLE = `
  body { margin: 0; padding: 2rem 1rem; background: #eef0f6; color: #1b1f2e; font: 1rem / 1.5 system-ui, sans-serif }
  main { max-width: 24rem; margin: auto; padding: 1.5rem; border-radius: 0.5rem; background: #fff }
  h1 { margin: 0; font-size: 1.375rem }
  strong { display: block; font-size: 2rem }
  button { width: 100%; padding: 0.75rem; border: 0; border-radius: 0.5rem; background: #3b3f9e; color: #fff; font: inherit }
  :focus-visible { outline: 3px solid #1a5fd1; outline-offset: 2px }
  .warning { padding: 0.75rem 1rem; border: 2px dashed #7d4e00; background: #fdf3dc }`;

const escaped = (text: string): string => text.replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);

const page = (locale: keyof typeof WORDS, content: string): string => `<!DOCTYPE html>
<html lang="${locale}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${WORDS[locale].title}</title>
<style>${STYLE}</style>
</head>
<body><main><h1>${WORDS[locale].title}</h1>${content}</main></body>
</html>`;

export function checkoutPage(checkout: Checkout, { hasFailed = false } = {}): string {
  const locale = checkout.locale === 'fr' ? 'fr' : 'en-GB';
  const words = WORDS[locale];
  const amount = (checkout.amount / 100).toLocaleString(locale, { style: 'currency', currency: checkout.currency });
  return page(
    locale,
    `<p class="warning">${hasFailed ? words.failed : words.warning}</p>
    <p>${escaped(checkout.description)} <strong>${amount}</strong></p>
    <form method="post"><button type="submit">${words.pay}</button></form>
    <p><a href="${escaped(checkout.cancelUrl)}">${words.cancel}</a></p>`,
  );
}

export const missingPage = (): string =>
  page('en-GB', '<p>There is no such payment. Go back to your application, and start the payment again.</p>');
