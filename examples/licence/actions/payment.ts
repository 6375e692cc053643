import { action, currentRun, field, form, idempotencyKey, redirect, refuse, resumeLink } from 'koa-handrail';
import { addPayment } from '../db/payments.ts';
import { billOf, pounds } from './fee.ts';
import { mails } from './mails.ts';
import { application } from './questions.ts';

const CURRENCY = 'gbp';

export const startPayment = action({
  answers: application,
  async run(context) {
    const { stripe } = context.services.payments;
    if (!stripe) return refuse('pay.closed');
    const { reference, address } = currentRun(context);
    const product_data = { name: context.t(['pay.product', { reference }]) };
    const price_data = { currency: CURRENCY, unit_amount: (await billOf(context)).due, product_data };
    try {
      const { url } = await stripe.checkout.sessions.create(
        {
          mode: 'payment',
          // With a slower method, a checkout is complete before it is paid.
          allowed_payment_method_types: ['card'],
          line_items: [{ price_data, quantity: 1 }],
          client_reference_id: reference,
          customer_email: context.answers.contact.email,
          locale: context.locale === 'fr' ? 'fr' : 'en-GB',
          success_url: address,
          cancel_url: address,
        },
        { idempotencyKey: idempotencyKey(context) },
      );
      if (!url) throw new Error('The provider gave no page to pay on.');
      return redirect(url);
    } catch (error) {
      const { StripeConnectionError, StripeAPIError, StripeRateLimitError } = stripe.errors;
      if ([StripeConnectionError, StripeAPIError, StripeRateLimitError].some((kind) => error instanceof kind))
        return refuse('pay.provider-down');
      // Anything else, such as a wrong key, is our own fault and belongs in the log.
      throw error;
    }
  },
});

/** An event that this refuses is kept, with the reason, for the office to refund. */
export const markPaid = action({
  form: form({
    checkout: field.text({ optional: true }),
    status: field.text(),
    pence: field.integer(),
    currency: field.text(),
  }),
  answers: application,
  async run(context) {
    const { checkout, status, pence, currency } = context.input;
    const { reference } = currentRun(context);
    const { due } = await billOf(context);
    if (status !== 'paid') return refuse(['pay.unpaid', { status }]);
    if (currency !== CURRENCY) return refuse(['pay.wrong-currency', { currency }]);
    if (pence !== due) return refuse(['pay.wrong-amount', { paid: pence / 100, due: due / 100 }]);
    if (!(await addPayment(context.db, { reference, checkout, pence, paidAt: context.now })))
      return refuse('pay.counted');
    await mails.paid.send(context, { to: context.answers.contact.email, values: { reference, amount: pounds(pence) } });
    return 'done';
  },
});

export const remind = action({
  answers: application,
  async run(context) {
    const { email } = context.answers.contact;
    const { reference } = currentRun(context);
    const amount = pounds((await billOf(context)).due);
    await mails.reminder.send(context, {
      to: email,
      values: { reference, amount, url: await resumeLink(context, email) },
    });
  },
});

export const lapse = action({
  answers: application,
  async run(context) {
    await mails.lapsed.send(context, {
      to: context.answers.contact.email,
      values: { reference: currentRun(context).reference },
    });
  },
});
