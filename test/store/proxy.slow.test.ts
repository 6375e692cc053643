// The store behind real nginx, configured as docs/how-to/proxy.md says.
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { request } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { startApp } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { defaultLimits } from '../../controller/common/limits.ts';
import { Visitor } from '../../controller/testing/visitor.ts';
import { count, signedIn } from '../support/apps.ts';
import { MANUAL, NGINX, startNginx } from '../support/nginx.ts';
import { addToCart, csv, store, toReview, upload } from '../support/store.ts';

const withNginx = (name, handler) => (NGINX ? test(name, handler) : test.skip(`${name} (no nginx)`, handler));

// Only Linux has a second loopback address, by which the visitor can be told from nginx.
const CLIENT = process.platform === 'linux' ? '127.0.0.2' : '127.0.0.1';
const seen = [];
const watch = (ctx, next) => {
  seen.push({ ip: ctx.ip, origin: `${ctx.protocol}://${ctx.host}`, socket: ctx.socket });
  return next();
};

const plainFetch = fetch;
/** `fetch` cannot be told of a certificate. This also makes a new connection each time, and sends `Origin` as browsers do. */
async function secureFetch(address, options) {
  if (!String(address).startsWith(nginx.url)) return plainFetch(address, options);
  const asked = new Request(address, options);
  const { method } = asked;
  const headers = { ...(method === 'POST' && { origin: nginx.url }), ...Object.fromEntries(asked.headers) };
  const body = Buffer.from(await asked.arrayBuffer());
  const sent = request(address, { method, headers, ca: nginx.certificate, localAddress: CLIENT, agent: false });
  const [answer] = await once(sent.end(body), 'response');
  const pairs = Object.entries(answer.headersDistinct).flatMap(([name, all]) => all.map((value) => [name, value]));
  return new Response(await buffer(answer), { status: answer.statusCode, headers: pairs });
}

let app;
let nginx;
let home;
test.before(async () => {
  if (!NGINX) return;
  home = mkdtempSync(join(tmpdir(), 'handrail-nginx-'));
  chmodSync(home, 0o777);
  app = await startApp({ ...store, middleware: [watch] }, { sample: true, production: true, proxies: 1 });
  nginx = await startNginx(home, app.url);
  globalThis.fetch = secureFetch;
});
test.before.each(() => seen.splice(0));
test.after(async () => {
  globalThis.fetch = plainFetch;
  await nginx?.stop();
  await app?.close();
  if (home) rmSync(home, { recursive: true });
});

const visitor = (headers?) => new Visitor(() => nginx.url, headers);

withNginx('an order is placed over HTTPS on a port of its own, with Secure cookies', async () => {
  const moved = await fetch(`${nginx.plainUrl}/shop?a=1`, { redirect: 'manual' });
  assert.equal([moved.status, moved.headers.get('location')], [301, 'https://www.example.org/shop?a=1']);
  const buyer = visitor();
  assert.match((await buyer.open('/shop')).headers.get('set-cookie'), /^\w+\.session=.*; secure; httponly$/);
  const before = await count(app, 'orders');
  await addToCart(buyer, 'COF-101');
  const receipt = await (await toReview(buyer)).submit('post:place');
  assert.equal([receipt.state, await count(app, 'orders')], ['receipt', before + 1]);
});

withNginx("a visitor's own forwarded headers are not believed", async () => {
  const claims = { 'x-forwarded-for': '203.0.113.9', 'x-forwarded-host': 'other.test', 'x-forwarded-proto': 'http' };
  const page = await addToCart(visitor({ ...claims, origin: 'https://other.test' }), 'COF-101');
  assert.is(page.state, 'invalid-sequence');
  assert.equal([...new Set(seen.map(({ ip, origin }) => `${ip} ${origin}`))], [`${CLIENT} ${nginx.url}`]);
});

withNginx('a large upload arrives whole, and one over the limit gets the explanation of the application', async () => {
  const admin = visitor();
  for (const cookie of (await signedIn(app)).cookies) admin.cookies.set(...cookie);
  const rows = Array.from({ length: 2000 }, (_, index) => `BIG-${index},Big,1,${'x'.repeat(4000)}`);
  const file = csv(`code,name,price,unused\n${rows.join('\n')}`);
  const { statuses } = await upload(admin, file);
  const { content } = await app.db.one('select content from handrail.uploads order by length(content) desc limit 1');
  assert.equal([statuses, content.equals(Buffer.from(await file.arrayBuffer()))], [[303, 200], true]);
  const refused = await upload(admin, csv('x'.repeat(defaultLimits.uploadBytes + 1000)));
  assert.equal([refused.state, refused.status], ['over-limit', 413]);
});

withNginx('nginx reuses its connection, and gives an idle one up before the application would', async () => {
  for (let round = 0; round < 10; round++) await visitor().open('/shop');
  assert.equal([seen.length, new Set(seen.map(({ socket }) => socket)).size], [10, 1]);
  const [, ours] = /timeout=(\d+)/.exec((await fetch(`${app.url}/healthz`)).headers.get('keep-alive'));
  assert.ok(Number(ours) > Number(/keepalive_timeout (\d+)s/.exec(MANUAL)[1]));
});

test.run();
