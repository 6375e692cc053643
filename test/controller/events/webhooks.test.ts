import { once } from 'node:events';
import Koa from 'koa';
import { flow, mount, standardSignature, stripeSignature, webhook } from 'koa-handrail';
import { Webhook } from 'standardwebhooks';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../../controller/analysis/check.ts';
import { appStarter, snapshot, times } from '../../support/apps.ts';
import {
  happened,
  hooks,
  paidBody,
  payConfig,
  payment,
  post,
  resetHooks,
  runOf,
  SECRET,
  stateOf,
  statuses,
  stripeHeader,
  toPay,
} from './support.ts';

const start = appStarter(test);
test.before.each(resetHooks);
const KEY = `whsec_${btoa('a key of thirty-two bytes or so.')}`;
let secret;
const webhooks = {
  payment,
  changing: webhook({ ...payment, verify: stripeSignature(() => secret) }),
  standard: webhook({
    ...payment,
    verify: standardSignature(() => KEY),
    read: (body, { headers }) => payment.read({ ...body, id: headers['webhook-id'] }),
  }),
  own: webhook({
    verify: ({ headers }) => JSON.parse(headers.verdict),
    fires: ['event:remind'],
    read: ({ ids, run, event = 'event:remind' }) => ids.split(',').map((id) => ({ id, run, event })),
  }),
};
const named = flow({ entry: ['get:init'], actions: { 'get:init': { to: 'coat' } }, states: { coat: {} } });
const config = payConfig({ webhooks, flows: { hooks: named } });
const seconds = (offset = 0) => Math.floor(Date.now() / 1000) + offset;
const stripe = (...given) => ({ 'stripe-signature': stripeHeader(...given) });
const standard = (body, { id = 'evt_1', time = seconds(), key = KEY } = {}) => ({
  'webhook-id': id,
  'webhook-timestamp': String(time),
  'webhook-signature': `v1,AAAA v2,x ${new Webhook(key).sign(id, new Date(time * 1000), body)}`,
});

test('a signed event is delivered before the answer, once for each webhook and id', async () => {
  const app = await start(config);
  const page = await toPay(app);
  const body = `${paidBody(runOf(page).reference)} \n`.replace('{}', '"é"');
  const answers = await times(6, () => post(`${app.url}/hooks/payment`, body));
  assert.equal(answers, Array(6).fill([200, 'delivered']));
  assert.equal(await post(`${app.url}/hooks/standard`, body, standard(body)), [200, 'late']);
  for (const [index, run] of [null, 'x'.repeat(9000), { a: 1 }].entries())
    assert.equal(await post(`${app.url}/hooks/payment`, paidBody(run, `\0${index}`)), [200, 'no-run']);
  await app.advance(60);
  assert.equal([await happened(app), await stateOf(app, page)], [['paid'], 'assess']);
});

test('a forged, stale, oversized or malformed request changes nothing, and nor does one that is ignored', async () => {
  const app = await start(config, { limits: { webhookBytes: 500 } });
  const body = paidBody(runOf(await toPay(app)).reference);
  const before = await snapshot(app);
  const right = stripeHeader(body);
  for (const [name, sent, headers, status = 400] of [
    ['payment', body, {}],
    ['payment', body, stripe(body, { secret: 'other' })],
    ['payment', body, stripe(body, { scheme: 'v0' })],
    ['payment', body, stripe(body, { timestamp: seconds(-330) })],
    ['payment', body, stripe(body, { timestamp: seconds(330) })],
    ['payment', body, { 'stripe-signature': right.slice(0, -2) }],
    ['payment', body, { 'stripe-signature': right.replace(/t=\d+/, `t=${seconds(9)}`) }],
    ['payment', `${body} `, stripe(body)],
    ['payment', '{', undefined],
    ['payment', body.padEnd(501), undefined, 413],
    ['payment', '{"id":"e","type":"other"}', undefined, 200],
    ['standard', body, standard(body, { key: btoa('other') })],
    ['standard', body, standard(body, { time: seconds(-330) })],
    ['standard', body, standard(body, { time: seconds(330) })],
    ['standard', body, { ...standard(body), 'webhook-id': 'evt_2' }],
    ...['false', '"yes"', 'throws'].map((verdict) => ['own', '{"ids":"a"}', { verdict }]),
    ['own', '{"ids":"a,"}', { verdict: 'true' }, 500],
    ['own', '{"ids":"a","event":"event:paid"}', { verdict: 'true' }, 500],
    ['none', body, undefined, 404],
  ])
    assert.equal(
      await post(`${app.url}/hooks/${name}`, sent, headers),
      [status],
      JSON.stringify([name, sent, headers]),
    );
  assert.is((await fetch(`${app.url}/hooks/payment`)).status, 405);
  assert.equal(await snapshot(app), before);
});

test("any of several signatures and secrets will do, by the application's clock, and a missing secret refuses all", async () => {
  const app = await start(config, { now: new Date(Date.now() + 3600_000) });
  const body = paidBody('nobody');
  const send = (options) => {
    const header = stripeHeader(body, { timestamp: seconds(3600 - 250), ...options });
    return post(`${app.url}/hooks/changing`, body, { 'stripe-signature': header.replace(',', ',v1=00,') });
  };
  for (secret of [undefined, '', [undefined]]) assert.equal(await send(), [400]);
  assert.is(app.logs.filter(({ level, reason }) => level === 50 && /secret is not set/.test(reason)).length, 3);
  secret = ['newer', SECRET];
  assert.equal([await send({ timestamp: seconds() }), await send()], [[400], [200, 'no-run']]);
});

test('an event whose delivery fails is stored all the same, and its job delivers it', async () => {
  const app = await start(config);
  const page = await toPay(app);
  hooks.paid = () => Promise.reject(new Error('down'));
  assert.equal(await post(`${app.url}/hooks/payment`, paidBody(runOf(page).reference)), [200, 'pending']);
  resetHooks();
  await app.advance(10);
  assert.equal([await statuses(app), await happened(app)], [['delivered'], ['paid']]);
});

test('a form may bring several events, a flow may be named hooks, and a mounted application serves both', async () => {
  const app = await start(config);
  assert.is((await app.visitor().open('/hooks')).state, 'coat');
  const form = new URLSearchParams({ ids: 'a,b,a', run: runOf(await toPay(app)).reference });
  assert.equal(await post(`${app.url}/hooks/own`, form, { verdict: 'true' }), [200, ...Array(3).fill('delivered')]);
  assert.equal(await happened(app), ['remind', 'remind']);
  for (const prefix of ['/town', '']) {
    const env = { ...app.env, WORKERS: 'off', LOG_LEVEL: 'silent' };
    const mounted = await mount(payConfig({ name: 'mounted' }), { prefix, env });
    const host = new Koa().use(mounted.middleware).use((ctx) => (ctx.status = 418));
    const server = host.listen(0, '127.0.0.1');
    try {
      await once(server, 'listening');
      const url = `http://127.0.0.1:${server.address().port}`;
      assert.equal(await post(`${url}${prefix}/hooks/payment`, paidBody('nobody')), [200, 'no-run']);
      assert.equal(await post(`${url}/hooks/of-the-host`, '{}'), [418]);
    } finally {
      server.close();
      await mounted.close();
    }
  }
});

test('a malformed webhook is found at the start', () => {
  const found = (webhooks) =>
    checkApplication(payConfig({ webhooks }), false)
      .findings.map(({ id, path }) => `${id} ${path}`)
      .filter((line) => line.includes('webhooks'));
  assert.equal(found({ 'a/b': payment, bare: {}, open: webhook({ ...payment, verify: undefined }) }), [
    'bad-name webhooks.a/b',
    'wrong-type webhooks.bare',
    'wrong-type webhooks.open.verify',
  ]);
  assert.equal(found({ typo: webhook({ ...payment, fires: ['event:payd'] }) }), [
    'unknown-event webhooks.typo.fires[0]',
  ]);
});

test.run();
