import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import type { ServiceContext } from 'koa-handrail';
import { type Page, renderState } from 'koa-handrail/testing';
import Stripe from 'stripe';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../config.ts';
import { openPayments } from '../payments/provider.ts';
import { DAY, deliver, paymentOf, WEBHOOK_SECRET } from './journey.ts';
import { officeStarter } from './office.ts';

const startOffice = officeStarter(test);

const checkoutOf = async (page: Page) => (await page.click('post:pay')).hops.at(-1)?.location ?? '';
const payAt = (checkout: string) => fetch(checkout, { method: 'POST', redirect: 'manual' });

type Reply = [status: number, body: object] | undefined;
type Call = { key: unknown; fields: URLSearchParams };

/** A provider on loopback that answers as `answer` says, or never. `calls` holds what it was sent. */
function providerThat(answer: () => Reply, calls: Call[] = []) {
  return async ({ onClose }: ServiceContext) => {
    const server = createServer(async (request, response) => {
      calls.push({ key: request.headers['idempotency-key'], fields: new URLSearchParams(await text(request)) });
      const [status, body] = answer() ?? [];
      if (status) response.writeHead(status).end(JSON.stringify(body));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onClose(() => server.close().closeAllConnections());
    const address = { protocol: 'http', host: '127.0.0.1', port: (server.address() as AddressInfo).port } as const;
    return { stripe: new Stripe('sk_test_1', { ...address, timeout: 500, maxNetworkRetries: 0, telemetry: false }) };
  };
}

test('with nothing set up, the stand-in takes the payment, and paying twice on its page counts once', async () => {
  const office = await startOffice((context) => openPayments(context, {}));
  const application = await office.submitted({ staff: ['Bo Sample'] });
  const { page, reference } = application;
  const checkout = await checkoutOf(page);
  assert.match(checkout, /^http:\/\/127\.0\.0\.1:\d+\//);
  const shown = await (await fetch(checkout)).text();
  for (const words of ['Payment stand-in', 'no money moves', reference, '£135.00']) assert.match(shown, words);
  assert.is((await page.duplicate()).state, 'pay');

  const [paid] = await Promise.all([payAt(checkout), payAt(checkout)]);
  const waiting = await page.tab.open(paid.headers.get('location') ?? '');
  assert.equal([waiting.state, waiting.actions, waiting.notices], ['assess', ['get:init'], []]);
  assert.equal(
    [await office.counted(), await office.kept(), await office.newsFor(application)],
    [[13_500], [], [`Payment received for application ${reference}`]],
  );
});

test('straight after the payment, the page that led to it shows the application waiting', async () => {
  const office = await startOffice();
  const { page } = await office.submitted();
  await payAt(await checkoutOf(page));
  assert.is((await page.duplicate()).state, 'assess');
});

test('a payment that arrives while the page is loading leaves nothing to pay on it', () => {
  const model = { reference: 'K7M2-9QXA-41TB', paid: '120.00', due: false };
  const page = renderState(config, { flow: 'apply', state: 'pay', model });
  assert.equal([page.actions.includes('post:pay'), page.text.includes('Your payment has arrived')], [false, true]);
});

test('the reminder leads to a payment, which calls off the deadline', async () => {
  const office = await startOffice();
  const application = await office.submitted();
  await office.app.advance(3 * DAY);
  assert.is((await payAt(await checkoutOf(await office.resume(application)))).status, 303);
  await office.app.advance(12 * DAY);
  assert.equal(await office.newsFor(application), [
    `Reminder: pay for application ${application.reference}`,
    `Payment received for application ${application.reference}`,
  ]);
});

test('the provider gets the amount and the reference, and one key for a press and its retries', async () => {
  const calls: Call[] = [];
  const answers: Reply[] = [
    [500, { error: { type: 'api_error' } }],
    undefined,
    [200, { url: 'http://127.0.0.1:1/checkout' }],
  ];
  const office = await startOffice(providerThat(() => answers.shift(), calls));
  const { page, reference, email } = await office.submitted();
  for (const _ of ['an error', 'no answer'])
    assert.match((await page.click('post:pay')).errors[''] ?? '', 'The payment service is not answering');
  const pressed = await page.submitTogether(3, 'post:pay');
  assert.equal(new Set(pressed.map(({ hops }) => hops[0]?.location)), new Set(['http://127.0.0.1:1/checkout']));
  assert.equal([calls.length, new Set(calls.map(({ key }) => key)).size], [3, 1]);
  const names = ['client_reference_id', 'customer_email', 'line_items[0][price_data][unit_amount]'];
  assert.equal(
    names.map((name) => calls[2]?.fields.get(name)),
    [reference, email, '12000'],
  );
  // Coming back from the provider proves nothing.
  assert.is((await page.tab.open(calls[2]?.fields.get('success_url') ?? '')).state, 'pay');
});

test('a key that the provider refuses is an error in the log, and is not blamed on the provider', async () => {
  const office = await startOffice(providerThat(() => [401, { error: { message: 'Invalid API Key provided' } }]));
  assert.is((await (await office.submitted()).page.click('post:pay')).status, 500);
  assert.match(JSON.stringify(office.app.logs), 'Invalid API Key provided');
});

test('a wrong amount, currency or status, and a second payment, are each kept once and not counted', async () => {
  const office = await startOffice();
  const application = await office.submitted();
  const { page, reference } = application;
  const twice = async (event: object) =>
    assert.equal([await deliver(office.app.url, event), await deliver(office.app.url, event)], [200, 200]);
  await twice(paymentOf(reference, 11_999));
  await twice(paymentOf(reference, 12_000, { currency: 'eur' }));
  await twice(paymentOf(reference, 12_000, { payment_status: 'unpaid' }));
  await twice(paymentOf(null, 12_000));
  await twice({ ...paymentOf(reference, 12_000), type: 'checkout.session.expired' });
  assert.is(await deliver(office.app.url, paymentOf(reference, 12_000), { secret: 'whsec_another' }), 400);
  assert.equal([(await page.refresh()).state, await office.counted()], ['pay', []]);

  await twice(paymentOf(reference, 12_000, { id: undefined }));
  await twice(paymentOf(reference, 12_000));
  assert.equal(
    [(await page.refresh()).state, await office.counted(), (await office.newsFor(application)).length],
    ['assess', [12_000], 1],
  );
  const kept = await office.kept();
  assert.equal(kept.map(({ status }) => status).sort(), ['late', 'no-run', 'refused', 'refused', 'refused']);
  for (const reason of ['£119.99 was paid, but £120.00 was due', 'not in pounds', 'its status is “unpaid”'])
    assert.match(kept.map(({ text }) => text).join(), reason);
});

test('an unpaid application gets a reminder after 3 days and lapses after 14; a payment after that is kept', async () => {
  const office = await startOffice();
  const unpaid = await office.submitted();
  const { reference } = unpaid;
  await office.app.advance(3 * DAY - 60);
  assert.equal(await office.newsFor(unpaid), []);
  await office.app.advance(11 * DAY);
  assert.is((await office.newsFor(unpaid)).length, 1);
  await office.app.advance(120);
  assert.equal(await office.newsFor(unpaid), [
    `Reminder: pay for application ${reference}`,
    `Application ${reference} has lapsed`,
  ]);

  const { now } = office.app.context();
  assert.is(await deliver(office.app.url, paymentOf(reference, 12_000), { now }), 200);
  const kept = await office.kept();
  assert.equal([await office.counted(), kept.map(({ status }) => status)], [[], ['late']]);
  assert.match(kept[0]?.text ?? '', reference);
});

test('in production there is no stand-in and no secret to guess, and the applicant is told', async () => {
  const { warn } = console;
  const warnings: unknown[] = [];
  console.warn = (warning) => warnings.push(warning);
  const office = await startOffice((context) => openPayments(context, { NODE_ENV: 'production' })).finally(() => {
    console.warn = warn;
  });
  assert.equal(warnings, ['Nobody can pay until both STRIPE_KEY and STRIPE_WEBHOOK_SECRET are set.']);
  const { page, reference } = await office.submitted();
  assert.match((await page.click('post:pay')).errors[''] ?? '', 'We cannot take payments at the moment');
  for (const secret of ['whsec_stand_in', WEBHOOK_SECRET])
    assert.is(await deliver(office.app.url, paymentOf(reference, 12_000), { secret }), 400);
  assert.equal([await office.counted(), await office.kept()], [[], []]);
});

test.run();
