import {
  action,
  currentRun,
  field,
  form,
  idempotencyKey,
  redirect,
  refuse,
  stripeSignature,
  webhook,
} from 'koa-handrail';
import type Stripe from 'stripe';

declare module 'koa-handrail' {
  interface Services {
    stripe: Stripe;
  }
}

const PENCE = 2500;

export const startPayment = action({
  async run(context) {
    const { reference, address } = currentRun(context);
    const price_data = { currency: 'gbp', unit_amount: PENCE, product_data: { name: 'Parking permit' } };
    const { url } = await context.services.stripe.checkout.sessions.create(
      {
        mode: 'payment',
        allowed_payment_method_types: ['card'],
        line_items: [{ price_data, quantity: 1 }],
        client_reference_id: reference,
        success_url: address,
        cancel_url: address,
      },
      { idempotencyKey: idempotencyKey(context) },
    );
    return url ? redirect(url) : refuse('cannot-pay');
  },
});

export const stripeHook = webhook({
  verify: stripeSignature(() => process.env.STRIPE_WEBHOOK_SECRET),
  fires: ['event:paid'],
  read({ id, type, data }: Stripe.Event) {
    if (type !== 'checkout.session.completed') return undefined;
    return { id, event: 'event:paid', run: data.object.client_reference_id, input: data.object };
  },
});

export const markPaid = action({
  form: form({ payment_status: field.text(), amount_total: field.integer(), currency: field.text() }),
  run: ({ input }) =>
    input.payment_status === 'paid' && input.amount_total === PENCE && input.currency === 'gbp'
      ? 'done'
      : refuse('wrong-payment'),
});
