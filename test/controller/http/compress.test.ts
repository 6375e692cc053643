import { type IncomingMessage, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { brotliDecompressSync, gunzipSync, gzipSync } from 'node:zlib';
import KoaApp from 'koa';
import { mount } from 'koa-handrail';
import { startApp } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listen } from '../../../controller/application/listen.ts';
import { signedIn } from '../../support/apps.ts';
import { store } from '../../support/store.ts';

const BROWSER = { 'accept-encoding': 'gzip, deflate, br, zstd', 'user-agent': 'Mozilla/5.0' };
const OWN_PAGE = { ...BROWSER, 'sec-fetch-site': 'same-origin' };
const DECODERS = { br: brotliDecompressSync, gzip: gunzipSync };

const rewrite = async (ctx, next) => {
  await next();
  if (ctx.query.rewrite) ctx.body = ctx.body.replace('</body>', '<p>Added</p></body>');
};

let app;
let cookie;
test.before(async () => {
  app = await startApp(store, { proxies: 1 });
  await app.db.run(`
    insert into categories (name) select 'Category ' || n from generate_series(1, 12) n;
    insert into articles (code, name, price, stock, minimum_stock, category_id)
      select 'A-' || n, 'Article ' || left(md5(n::text), 12), n * 1.37, n * 7 % 200, 5, 1 + n % 12 from generate_series(1, 2000) n`);
  cookie = [...(await signedIn(app)).cookies].map((pair) => pair.join('=')).join('; ');
});
test.after(() => app.close());

/** `fetch` would add headers of its own, and hide the bytes. */
async function ask(address, headers, method = 'GET', base = app.url) {
  const response = await new Promise<IncomingMessage>((resolve, reject) =>
    request(base + address, { method, headers: { cookie, ...headers } }, resolve)
      .on('error', reject)
      .end(),
  );
  const bytes = await buffer(response);
  const encoding = response.headers['content-encoding'];
  const text = String(encoding && bytes.length ? DECODERS[encoding](bytes) : bytes);
  return { status: response.statusCode, headers: response.headers, encoding, bytes, text };
}

test("the store's list of 50 articles is under 8 kB on the wire, in either encoding", async () => {
  for (const encoding of ['br', 'gzip']) {
    const answer = await ask('/articles', { ...OWN_PAGE, 'accept-encoding': encoding });
    assert.equal([answer.encoding, answer.headers.vary], [encoding, 'Accept-Encoding']);
    assert.is(answer.text.match(/data-action="get:edit"/g).length, 50);
    assert.is(Number(answer.headers['content-length']), answer.bytes.length);
    assert.ok(answer.bytes.length < 8000, `${answer.bytes.length} bytes`);
  }
});

test('the encoding is one that the client accepts, by its weights', async () => {
  const expected = {
    'gzip, deflate, br, zstd': 'br',
    'gzip, deflate': 'gzip',
    'br;q=0.5, gzip': 'gzip',
    'br;q=0, *': 'gzip',
    'gzip;q=0.1, identity': undefined,
    'gzip;q=0': undefined,
    'identity;q=0': undefined,
    zstd: undefined,
    ';;,': undefined,
    '': undefined,
  };
  for (const [accepted, encoding] of Object.entries(expected)) {
    const answer = await ask('/shop', { ...OWN_PAGE, 'accept-encoding': accepted });
    assert.equal(
      [answer.status, answer.encoding, answer.headers.vary],
      [200, encoding, 'Accept, Accept-Encoding'],
      accepted,
    );
    assert.match(answer.text, '</html>');
  }
});

test('a request that another site may have made is not compressed', async () => {
  const https = { 'x-forwarded-proto': 'https' };
  const cases = [
    [true, { 'sec-fetch-site': 'none' }],
    [false, { 'sec-fetch-site': 'cross-site' }],
    [false, { 'sec-fetch-site': 'same-site' }],
    [false, { 'sec-fetch-site': 'cross-site', referer: app.url }],
    [false, { 'sec-fetch-site': 'something-new' }],
    [true, { referer: `${app.url}/shop` }],
    [true, { origin: app.url }],
    [true, { ...https, referer: app.url.replace('http', 'https') }],
    [false, { ...https, referer: app.url }],
    [false, { referer: 'https://elsewhere.example/' }],
    [false, { origin: 'null', referer: app.url }],
    [false, {}],
    [true, { 'user-agent': 'curl/8.5.0' }],
  ];
  for (const [isCompressed, headers] of cases) {
    const { status, encoding } = await ask('/shop', { ...BROWSER, ...(headers as object) });
    assert.equal([status, encoding !== undefined], [200, isCompressed], JSON.stringify(headers));
  }
  const { headers } = await ask('/shop', { ...BROWSER, 'sec-fetch-site': 'cross-site' });
  assert.is(headers['cache-control'], 'no-store, no-transform');
});

test('HEAD has the headers of GET', async () => {
  for (const accept of ['text/html', 'application/json']) {
    const [head, get] = [
      await ask('/shop', { ...OWN_PAGE, accept }, 'HEAD'),
      await ask('/shop', { ...OWN_PAGE, accept }),
    ];
    assert.equal([head.encoding, head.bytes.length], ['br', 0]);
    // Each page has a token of its own.
    assert.ok(Math.abs(Number(head.headers['content-length']) - get.bytes.length) < 50);
  }
});

test('JSON and error pages are compressed, but not small answers, redirects or downloads', async () => {
  const document = await ask('/api/openapi.json', { 'accept-encoding': 'gzip' });
  assert.equal([document.encoding, typeof JSON.parse(document.text).openapi], ['gzip', 'string']);
  const exported = /href="([^"]+action=export[^"]+)"/.exec((await ask('/articles', {})).text)[1].replace('&amp;', '&');
  const answers = [];
  for (const address of ['/nowhere', '/api/nowhere', '/checkout', exported]) answers.push(await ask(address, OWN_PAGE));
  assert.equal(
    answers.map(({ status, encoding }) => [status, encoding]),
    [
      [404, 'br'],
      [404, undefined],
      [303, undefined],
      [200, undefined],
    ],
  );
});

test('a long page arrives whole, whatever its characters', async () => {
  await app.db.run("update articles set name = 'Crème € 😀' where code = 'A-1'");
  const { text, bytes, headers } = await ask('/articles', {});
  assert.is(Number(headers['content-length']), bytes.length);
  assert.match(text, /^<!DOCTYPE html>.*Crème € 😀.*<\/html>\s*$/s);
});

test("the config's middleware gets even a long page as text, and what it makes is compressed", async () => {
  await app.restart({ ...store, middleware: [rewrite] });
  const { encoding, text } = await ask('/articles?rewrite=1', OWN_PAGE);
  assert.equal([encoding, text.includes('<p>Added</p></body>')], ['br', true]);
});

async function hosting(env, work) {
  const { sql: _, ...flows } = store.flows;
  const config = { ...store, flows, sources: {}, menu: store.menu.slice(0, 2) };
  const mounted = await mount(config, {
    prefix: '/in',
    env: { ...app.env, LOG_LEVEL: 'silent', WORKERS: 'off', ...env },
  });
  const compressing = async (ctx, next) => {
    await next();
    if (!ctx.query.gzip) return;
    ctx.body = gzipSync(ctx.body);
    ctx.set('Content-Encoding', 'gzip');
  };
  const server = await listen('127.0.0.1', 0);
  server.serve(new KoaApp().use(compressing).use(rewrite).use(mounted.middleware).callback());
  try {
    await work((query) => ask(`/in/shop?${query}`, OWN_PAGE, 'GET', server.url));
  } finally {
    await server.close();
    await mounted.close();
  }
}

test('a host may rewrite a page as text, or compress it itself', () =>
  hosting({}, async (get) => {
    for (const [query, expected] of [
      ['rewrite=1', 'br'],
      ['rewrite=1&gzip=1', 'gzip'],
    ]) {
      const { encoding, text } = await get(query);
      assert.equal([encoding, text.includes('<p>Added</p></body>')], [expected, true]);
    }
  }));

test('COMPRESSION=off turns it off', () =>
  hosting({ COMPRESSION: 'off' }, async (get) => {
    const { status, encoding, headers } = await get('');
    assert.equal([status, encoding, headers.vary], [200, undefined, 'Accept']);
  }));

test.run();
