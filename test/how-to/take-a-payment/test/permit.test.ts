import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { appStarter } from 'koa-handrail/testing';
import Stripe from 'stripe';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../config.ts';

const start = appStarter(test);
const CHECKOUT = 'https://checkout.stripe.com/c/pay/cs_test_1';
const SECRET = 'whsec_test';
const payment = { payment_status: 'paid', amount_total: 2500, currency: 'gbp' };

// Stands in for Stripe's API, and keeps what it was last sent.
let sent = new URLSearchParams();
const provider = createServer(async (request, response) => {
  sent = new URLSearchParams(await text(request));
  response.end(JSON.stringify({ url: CHECKOUT }));
});
test.before(async () => {
  process.env.STRIPE_WEBHOOK_SECRET = SECRET;
  await once(provider.listen(0, '127.0.0.1'), 'listening');
});
test.after(() => {
  delete process.env.STRIPE_WEBHOOK_SECRET;
  provider.close().closeAllConnections();
});

async function toPayment() {
  const { port } = provider.address() as AddressInfo;
  const stripe = () => new Stripe('sk_test_1', { protocol: 'http', host: '127.0.0.1', port, telemetry: false });
  const app = await start(config, { services: { stripe } });
  const car = await app.visitor().open('/permit');
  return { app, page: await car.submit('post:apply', { registration: 'AB12 CDE' }) };
}

test('only the right amount counts, and only once', async () => {
  const { app, page } = await toPayment();
  assert.is(await app.fire('event:paid', { run: page, input: { ...payment, amount_total: 1 } }), 'refused');
  assert.is(await app.fire('event:paid', { run: page, input: payment }), 'delivered');
  assert.is(await app.fire('event:paid', { run: page, input: payment }), 'late');
  assert.is((await page.refresh()).state, 'paid');
});

test('Pay leads to the provider, and its signed webhook moves the run on', async () => {
  const { app, page } = await toPayment();
  assert.is((await page.click('post:pay')).hops.at(-1)?.location, CHECKOUT);
  const returned = await page.tab.open(String(sent.get('success_url')));
  assert.is(returned.state, 'pay');

  const object = { ...payment, client_reference_id: sent.get('client_reference_id') };
  const body = JSON.stringify({ id: 'evt_1', type: 'checkout.session.completed', data: { object } });
  const headers = { 'Stripe-Signature': Stripe.webhooks.generateTestHeaderString({ payload: body, secret: SECRET }) };
  const answer = await fetch(`${app.url}/hooks/stripe`, { method: 'POST', headers, body });
  assert.equal(await answer.json(), { events: ['delivered'] });
  assert.is((await returned.refresh()).state, 'paid');
});

test.run();
