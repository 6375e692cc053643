// The examples of docs/events.md, and the mistakes that must not compile.
// biome-ignore-all format: the lines are the manual's

import { action, type Context, defineConfig, field, fire, flow, form, keptEvents, refuse, standardSignature, stripeSignature, webhook } from 'koa-handrail';
import type { Page, TestApp } from 'koa-handrail/testing';
import type Stripe from 'stripe';

declare const context: Context;
declare const app: TestApp;
declare const page: Page;
declare const reference: string;
const remind = action({ run() {} });

const markPaid = action({
  form: form({ amount_total: field.integer() }),
  run: ({ input }) => (input.amount_total === 12000 ? 'done' : refuse('pay.wrong-amount')),
});

const apply = flow({
  runs: true,
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'review' },
    'post:submit': { to: 'pay', final: true },
    'event:paid': { run: markPaid, to: 'granted' },
    'event:remind': { run: remind, to: 'pay' },
    'event:lapse': { to: 'lapsed' },
  },
  states: {
    review: { allow: ['post:submit'] },
    pay: { allow: ['event:paid'], after: { '3 days': 'event:remind', '14 days': 'event:lapse' } },
    granted: {},
    lapsed: {},
  },
});

const payment = webhook({
  verify: stripeSignature(() => process.env.STRIPE_WEBHOOK_SECRET),
  fires: ['event:paid'],
  read({ id, type, data }: Stripe.Event) {
    if (type !== 'checkout.session.completed') return undefined;
    return { id, event: 'event:paid', run: data.object.client_reference_id, input: data.object };
  },
});

defineConfig({
  root: import.meta.dirname,
  flows: { apply, events: keptEvents({ right: 'payments.manage' }) },
  webhooks: { payment },
});

await fire(context, 'event:paid', { run: reference, input: { amount_total: 12000 } });

const status = await app.fire('event:paid', { run: page, input: { amount_total: 12000 } });
await app.advance(14 * 24 * 60 * 60);
// @ts-expect-error: there is no such status
status === 'lost';

const verify = standardSignature(() => ['new', undefined]);
// @ts-expect-error: it is not among `fires`
webhook({ verify, fires: ['event:paid'], read: () => ({ id: 'a', event: 'event:payd', run: null }) });
// @ts-expect-error: an event needs an id
webhook({ verify, fires: ['event:paid'], read: () => ({ event: 'event:paid', run: null }) });
// @ts-expect-error: only events can be fired
await fire(context, 'post:submit', { run: reference });
