import { stripeSignature, webhook } from 'koa-handrail';
import type Stripe from 'stripe';

export const paymentHook = webhook({
  verify: stripeSignature(({ services }) => services.payments.webhookSecret),
  fires: ['event:paid'],
  read({ id, type, data }: Stripe.Event) {
    if (type !== 'checkout.session.completed') return undefined;
    const {
      id: checkout,
      client_reference_id: run,
      payment_status: status,
      amount_total: pence,
      currency,
    } = data.object;
    return { id, run, event: 'event:paid', input: { checkout, status, pence, currency } };
  },
});
