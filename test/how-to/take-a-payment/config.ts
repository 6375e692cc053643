import { defineConfig, field, flow, form, keptEvents, passwordAuth } from 'koa-handrail';
import Stripe from 'stripe';
import { markPaid, startPayment, stripeHook } from './actions/payment.ts';

const permit = flow({
  runs: true,
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'car' },
    'post:apply': { form: form({ registration: field.text() }), to: 'pay', final: true },
    'post:pay': { run: startPayment, to: 'pay' },
    'event:paid': { run: markPaid, to: 'paid' },
  },
  states: {
    car: { allow: ['post:apply'] },
    pay: { allow: ['post:pay', 'event:paid'] },
    paid: {},
  },
});

export default defineConfig({
  root: import.meta.dirname,
  services: { stripe: () => new Stripe(process.env.STRIPE_KEY ?? '', { timeout: 10_000 }) },
  redirectHosts: ['checkout.stripe.com'],
  webhooks: { stripe: stripeHook },
  auth: { users: passwordAuth.users, signIn: 'account' },
  flows: { permit, events: keptEvents({ right: 'administrator' }), account: passwordAuth.account({ home: 'events' }) },
});
