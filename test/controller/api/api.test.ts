import { action, field, flow, form, outcome, passwordAuth, refuse } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { basic, caller, PASSWORD, program, tokenOf } from '../../support/api.ts';
import { appStarter, count, desk, snapshot, times } from '../../support/apps.ts';
import { addArticle, store } from '../../support/store.ts';

const start = appStarter(test);
const TEA = { code: 'TEA', name: 'Tea', price: '4.50', stock: 10 };

test('HTTP Basic and bearer tokens prove a user; cookies, wrong and revoked credentials do not', async () => {
  const app = await start(store);
  const id = await passwordAuth.createUser(app.db, { login: 'Zoé', password: PASSWORD, rights: ['articles.view'] });
  const call = caller(app);
  const status = async (authorization) => (await call('articles', undefined, { authorization })).status;
  const browser = await app.signedIn(id);
  const anonymous = await call('articles', undefined, { cookie: [...browser.cookies][0].join('=') });
  assert.equal(
    [anonymous.status, anonymous.headers.get('content-type'), anonymous.body.code],
    [401, 'application/problem+json', 'unauthenticated'],
  );
  assert.match(anonymous.headers.get('www-authenticate'), /^Basic .*Bearer$/);
  assert.equal(new Set(await times(20, () => status(basic('zoé')))), new Set([200]));
  assert.equal(
    await Promise.all([basic('Zoé', 'wrong'), basic('a\0'), 'Bearer nope', 'Basic !', 'Other x'].map(status)),
    Array(5).fill(401),
  );

  const [kept, revoked] = [await tokenOf(app, id), await tokenOf(app, id)];
  assert.not(JSON.stringify(await snapshot(app)).includes(kept.slice(3)), 'the database never holds a token');
  await (await browser.open('/account?action=tokens')).click('post:revoke-token', { key: 'Test 1' });
  assert.equal([await status(`Bearer ${kept}`), await status(`Bearer ${revoked}`)], [200, 401]);
  await app.db.run("update handrail.users set password_hash = 'other'");
  assert.equal([await status(`Bearer ${kept}`), await status(basic('Zoé'))], [401, 401]);
});

test('wrong Basic passwords are throttled together with the sign-in page', async () => {
  const app = await start(store, { limits: { failedSignIns: 2 } });
  await passwordAuth.createUser(app.db, { login: 'ann', password: PASSWORD, administrator: true });
  const attempt = (password) => caller(app)('articles', undefined, { authorization: basic('ann', password) });
  assert.is((await attempt(PASSWORD)).status, 200);
  await (await app.visitor().open('/account')).submit('post:sign-in', { login: 'ann', password: 'wrong' });
  assert.is((await attempt('wrong')).status, 401);
  const { status, body, headers } = await attempt(PASSWORD);
  assert.equal([status, body.limit, Number(headers.get('retry-after')) > 0], [429, 'failedSignIns', true]);
});

test('a related table is read and written under its own rights', async () => {
  const app = await start(store, { sample: true });
  const call = await program(app, { rights: ['categories.view', 'categories.add', 'articles.view'] });
  const statuses = [
    await call('categories/1?with=articles'),
    await call('categories', [{ name: 'Alone' }]),
    await call('categories', [{ name: 'With', articles: [TEA] }]),
    await call('categories', [{ name: 'Taking', articles: [{ id: 1, version: 1 }] }]),
    await call('categories', [{ id: 1, version: 1, name: 'Renamed' }]),
    await (await program(app, { rights: ['categories.view'] }))('categories?with=articles'),
  ];
  assert.equal(
    statuses.map(({ status }) => status),
    [200, 200, 403, 403, 403, 403],
  );
});

test('an Idempotency-Key runs a request once, for its own user and its own body', async () => {
  const app = await start(store);
  const [call, other] = [await program(app), await program(app)];
  const key = { 'idempotency-key': 'k1' };
  assert.is((await call('articles', [{ code: 'TEA' }], key)).status, 422, 'a refusal does not use the key up');
  const copies = await times(20, () => call('articles', [TEA], key));
  assert.equal(
    copies.map(({ status, body }) => [status, body]),
    Array(20).fill([200, [{ id: 1, version: 1 }]]),
  );
  assert.is(copies.filter(({ headers }) => headers.has('idempotent-replayed')).length, 19);
  await app.restart();
  assert.equal((await call('articles', [TEA], key)).body, [{ id: 1, version: 1 }]);
  assert.is((await call('articles', [{ ...TEA, code: 'OTHER' }], key)).body.code, 'reused-key');
  assert.equal([(await other('articles', [TEA], key)).body.code, await count(app, 'articles')], ['duplicate', 1]);
  assert.match((await app.db.one('select who from stock_movements')).who, 'program');
  app.advance(24 * 60 * 60 + 1);
  assert.is((await call('articles', [{ ...TEA, code: 'OTHER' }], key)).status, 200);
});

test('each kind of bad request has its own status and names its cause', async () => {
  const app = await start(store, { limits: { jsonBytes: 1000, jsonDepth: 4 } });
  const call = await program(app);
  const before = await snapshot(app);
  const answers = [
    [await call('nope'), 404, 'unknown-address'],
    [await call('articles/7'), 404, 'missing'],
    [await call('articles/delete'), 405, 'wrong-method'],
    [await call('articles', '[{"code":'), 400, 'bad-json'],
    [await call('articles', Buffer.from('["\xe9"]', 'latin1')), 400, 'bad-json'],
    [await call('articles', [TEA], { 'content-type': 'text/plain' }), 415, 'not-json'],
    [await call('articles', `[${' '.repeat(999)}]`), 413, 'over-limit'],
    [await call('articles', '[[[[[]]]]]'), 413, 'over-limit'],
    [await call('articles', '[[[["[[["]]]]'), 422, 'invalid'],
    [await call('articles', TEA), 422, 'invalid'],
    [
      await call('articles', '[{"__proto__":{"code":"A"},"code":{"toString":1},"price":1.0000000000000002}]'),
      422,
      'invalid',
    ],
    [await call('articles?pricemin=3'), 422, 'invalid'],
    [await call('articles?page=junk'), 422, 'invalid'],
    [await call('articles?sort=password'), 422, 'invalid'],
  ];
  assert.equal(
    answers.map(([{ status, body }]) => [status, body.status, body.code]),
    answers.map(([, status, code]) => [status, status, code]),
  );
  assert.equal(
    [answers[6][0].body.limit, answers[7][0].body.limit, await snapshot(app)],
    ['jsonBytes', 'jsonDepth', before],
  );
  const french = await call('articles', [{ ...TEA, name: '' }], { 'accept-language': 'fr' });
  assert.equal(french.body.errors, [
    { pointer: '/0/name', code: 'invalid', name: 'TEA', detail: 'Saisissez le nom de l’article.' },
  ]);
});

const double = action({
  form: form({ amount: field.integer() }),
  outcomes: ['doubled', 'unlucky'],
  async run({ db, input: { amount } }) {
    if (amount === 13) return 'unlucky';
    if (amount === 0) return refuse({ amount: 'handrail.errors.invalid' });
    await db.run('insert into notes (title) values ($1)', [String(amount)]);
    return outcome('doubled', { params: { result: amount * 2, secret: 'never sent' } });
  },
});
const home = { home: flow({ entry: ['get:init'], actions: { 'get:init': { to: 'page' } }, states: { page: {} } }) };
const operation = { run: double, returns: { result: field.integer() }, failures: { unlucky: 409 } };
const withOperations = desk(home, {
  api: {
    origins: ['https://app.example.com'],
    operations: { 'post:double': operation, 'post:all': { ...operation, each: true }, 'get:double': operation },
  },
});

test('an action is an operation that sends only what is declared, and a batch is all or nothing', async () => {
  const app = await start(withOperations);
  const call = caller(app);
  const refused = await call('all', [{ amount: 1 }, { amount: 'x' }, { amount: 0 }, 3]);
  assert.equal(
    [refused.status, refused.body.errors.map(({ pointer }) => pointer)],
    [422, ['/1/amount', '/2/amount', '/3']],
  );
  const unlucky = await call('all', [{ amount: 1 }, { amount: 13 }]);
  assert.equal(
    [unlucky.status, unlucky.body.code, (await call('double?amount=1')).status, await count(app, 'notes')],
    [409, 'unlucky', 500, 0],
  );
  assert.equal(
    [(await call('double', { amount: 4 })).body, (await call('all', [{ amount: 2 }, { amount: 1 }])).body],
    [{ result: 8 }, [{ result: 4 }, { result: 2 }]],
  );
});

test('CORS answers listed origins only, and there is no API unless the config asks for one', async () => {
  const app = await start(withOperations);
  const allowed = async (origin, method) =>
    (await fetch(`${app.url}/api/double`, { method, headers: { origin } })).headers.get('access-control-allow-origin');
  assert.equal(
    [
      await allowed('https://app.example.com', 'OPTIONS'),
      await allowed('https://app.example.com', 'POST'),
      await allowed('https://other.example.com', 'OPTIONS'),
    ],
    ['https://app.example.com', 'https://app.example.com', null],
  );
  assert.is((await (await start(desk(home))).visitor().open('/api/openapi.json')).state, 'invalid-action');
});

function walker(app, headers = {}) {
  const visitor = app.visitor({ accept: 'application/json', 'content-type': 'application/json', ...headers });
  const send = async (request) => {
    const { html, hops } = await visitor.fetch(request);
    const state = { ...JSON.parse(html), http: hops.at(-1).status };
    const named = (name) => state.actions.find((each) => each.name === name);
    return Object.assign(state, {
      named,
      post: (name, input = {}) => send({ method: 'POST', address: named(name).address, body: JSON.stringify(input) }),
    });
  };
  return (address) => send({ method: 'GET', address });
}

test('a program walks the shop and the checkout, under the same promises, and sees declared data only', async () => {
  const app = await start(store);
  await addArticle(app, 'TEA', { price: 4, minimum: 77 });
  const open = walker(app);
  const article = await open('/shop?action=article&code=TEA');
  assert.equal(article.data, {
    article: { code: 'TEA', name: 'Article TEA', price: '4.00', stock: 100, description: null },
  });
  assert.equal(article.named('post:add').schema.required, ['quantity']);
  const refused = await article.post('post:add', { quantity: 0, price: 1 });
  assert.equal(
    [refused.http, refused.state, refused.errors.map(({ pointer, code }) => pointer + code)],
    [422, 'article', ['/priceundeclared', '/quantitymin']],
  );
  const cart = await refused.post('post:add', { quantity: 2 });
  assert.equal([cart.data.cart.total, cart.notices.length], ['8.00', 1]);

  const method = await (await open('/checkout')).post('post:contact', {
    name: 'Alice Exemple',
    email: 'a@example.com',
  });
  assert.equal(
    [method.named('post:method').schema.properties.method.enum, (await method.post('post:back')).state],
    [['collect', 'deliver'], 'contact'],
  );
  const review = await method.post('post:method', { method: 'collect' });
  const receipts = await times(5, () => review.post('post:place'));
  assert.equal(
    [new Set(receipts.map(({ data }) => data.order.number)), await count(app, 'orders')],
    [new Set([1001]), 1],
  );
  method.named('post:method').address = '/checkout?action=place';
  assert.equal(
    [(await method.post('post:method')).code, (await walker(app, { authorization: 'Bearer nope' })('/shop')).http],
    ['invalid-sequence', 401],
  );
  assert.is(
    (await app.visitor({ accept: 'application/json' }).open('/account')).state,
    'sign-in',
    'a flow that has not opted in',
  );
});

test.run();
