import { createReadStream } from 'node:fs';
import Router from '@koa/router';
import Koa from 'koa';
import { flow, job, mount } from 'koa-handrail';
import { startApp } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../../controller/analysis/check.ts';
import { listen } from '../../../controller/application/listen.ts';
import { Visitor } from '../../../controller/testing/visitor.ts';
import post, { mails } from '../../fixtures/post/config.ts';
import { appStarter, desk, signedIn } from '../../support/apps.ts';
import { paidBody, payConfig, runOf, stateOf, stripeHeader, toPay } from '../events/support.ts';

const start = appStarter(test);

const ADD = 'insert into notes (title) values ($1)';
const note = job({ run: ({ db, input }) => db.run(ADD, [input.title]) });
const PAID = { input: { amount: 120 } };
let lookups = 0;

const answers = (make) => async (ctx) => {
  ctx.body = (await make(ctx.handrail, ctx)) ?? 'done';
};
const writes = {
  db: (handrail, title) => handrail.db.run(ADD, [title]),
  service: (handrail, title) => handrail.services.notes.add(title),
  transaction: (handrail, title) => handrail.transaction(({ services }) => services.notes.add(title)),
};
const write = answers(async (handrail, { params }) => void (await writes[params.how](handrail, params.title)));
const whoami = answers(async (handrail) => (await handrail.user())?.name ?? 'nobody');

/** What a test has the first middleware do. */
let first;
test.before.each(() => {
  first = undefined;
});

const router = new Router().post('/router/:how/:title', write).post('/router/whoami', whoami);
const base = payConfig({
  jobs: { note },
  api: {},
  services: { notes: ({ db }) => ({ add: (title) => db.run(ADD, [title]) }) },
  middleware: [
    (ctx, next) => (first ? first(ctx, next) : next()),
    async (ctx, next) => {
      ctx.append('X-Order', 'before');
      await next();
      ctx.append('X-Order', `after ${ctx.status}`);
    },
    {
      'get:/robots.txt': (ctx) => (ctx.body = 'User-agent: *'),
      'get:/about': (ctx) => (ctx.body = `<p>${ctx.handrail.prefix} ${ctx.path}</p>`),
      'get:/whoami': whoami,
      'get:/write/:how/:title': write,
      'post:/write/:how/:title': write,
      'post:/echo': answers((handrail) => handrail.body()),
      'post:/paid/:run': answers((handrail, { params }) => handrail.fire('event:paid', { ...params, ...PAID })),
    },
    router.routes(),
  ],
});
const { users } = base.auth;
const find = (...asked) => ++lookups && users.find(...asked);
const config = { ...base, auth: { ...base.auth, users: { ...users, find } } };

let app;
test.before(async () => {
  app = await startApp(config);
});
test.after(() => app?.close());
test.before.each(() => app.logs.splice(0));

const get = (path, headers?) => fetch(app.url + path, { headers });
const send = (path, headers?, body?) => fetch(app.url + path, { method: 'POST', headers, body });
const isNoted = async (title) => Boolean(await app.db.oneOrNone('select 1 from notes where title = $1', [title]));
const errors = () => app.logs.filter(({ level }) => level >= 50);
const cookiesOf = ({ cookies }) => ({ cookie: [...cookies].map((pair) => pair.join('=')).join('; ') });

test('middleware runs in order around routes and pages, and what nothing serves gets the 404 page', async () => {
  const robots = await get('/robots.txt');
  assert.equal(
    [
      await robots.text(),
      ...['x-order', 'x-content-type-options', 'set-cookie'].map((name) => robots.headers.get(name)),
    ],
    ['User-agent: *', 'before, after 200', 'nosniff', null],
  );
  assert.equal([app.logs.length, app.logs[0].route, app.logs[0].status], [1, 'get:/robots.txt', 200]);
  assert.match((await get('/about')).headers.get('content-security-policy'), "default-src 'self'");
  const [page, missing] = [await app.visitor().open('/apply'), await app.visitor().open('/echo')];
  assert.equal(
    [page, missing].map(({ state, headers }) => `${state}: ${headers.get('x-order')}`),
    ['name: before, after 200', 'invalid-action: before, after 404'],
  );
  first = () => {};
  assert.is((await app.visitor().open('/apply')).state, 'invalid-action');
  first = (_, next) => void next();
  assert.is((await app.visitor().open('/apply')).state, 'name');
});

test('a middleware that fails gets the error page, and one error in the log under its reference', async () => {
  const failures = [
    () => Promise.reject(Object.assign(new Error("another server's"), { status: 404 })),
    () => Promise.reject('a text'),
    (ctx) => {
      ctx.body = 'fine';
      ctx.handrail.db.any('select nonsense');
    },
    async (ctx, next) => {
      await next();
      ctx.attachment('half.csv');
      throw new Error('afterwards');
    },
  ];
  for (first of failures) {
    app.logs.splice(0);
    const page = await app.visitor().open('/apply');
    assert.equal(
      [page.statuses, page.state, page.headers.get('content-disposition'), errors().map(({ request }) => request)],
      [[500], 'error', null, [page.value('reference')]],
    );
  }
  const answer = await get('/robots.txt', { accept: 'application/json' });
  assert.equal([answer.status, (await answer.json()).code], [500, 'error']);
});

test('a form that a failing middleware stopped is offered back', async () => {
  const page = await app.visitor().open('/apply');
  first = (ctx, next) => (ctx.method === 'POST' ? ctx.throw(500) : next());
  const back = await (await page.submit('post:name', { name: 'Ada' })).follow('main a');
  assert.is(back.$('[name=name]').val(), 'Ada');
});

test('an answer that fails half way is cut off, and the server goes on', async () => {
  const failures = [
    (ctx) => (ctx.body = createReadStream('/no/such/file')),
    (ctx) => {
      ctx.res.writeHead(200).write('half');
      throw new Error('late');
    },
  ];
  for (first of failures) {
    const isWhole = await get('/file')
      .then((answer) => answer.text())
      .then(
        () => true,
        () => false,
      );
    assert.is(isWhole, false);
  }
  first = undefined;
  assert.is((await get('/robots.txt')).status, 200);
});

test('ctx.throw keeps its status and headers, and is no error', async () => {
  const visitor = await signedIn(app, { login: 'Grace' });
  first = (ctx) => ctx.throw(403);
  const page = await visitor.open('/apply');
  assert.equal([page.status, page.state, page.value('user')], [403, 'forbidden', 'Grace']);
  first = (ctx) => ctx.throw(429, '<b>Slow down', { headers: { 'Retry-After': '9' } });
  const answer = await get('/apply');
  assert.equal(
    [
      answer.status,
      answer.headers.get('retry-after'),
      answer.headers.get('content-type'),
      await answer.text(),
      errors(),
    ],
    [429, '9', 'text/plain; charset=utf-8', '<b>Slow down', []],
  );
});

test('a password in front of the site guards everything but the health check and the assets', async () => {
  first = (ctx, next) =>
    ctx.get('authorization') === 'Basic c3RhZ2U6eA=='
      ? next()
      : ctx.throw(401, { headers: { 'WWW-Authenticate': 'Basic' } });
  const guarded = ['/', '/robots.txt', '/api/openapi.json', '/hooks/payment', '/_assets/none.css', '/nothing'];
  const statuses = [];
  for (const path of ['/healthz', '/_assets/icon.svg', ...guarded]) statuses.push((await get(path)).status);
  assert.equal(statuses, [200, 200, ...guarded.map(() => 401)]);
  assert.is((await toPay(app, app.visitor({ authorization: 'Basic c3RhZ2U6eA==' }))).state, 'pay');
});

test('the user is loaded only when asked for, and once', async () => {
  const headers = cookiesOf(await signedIn(app, { login: 'Edith' }));
  lookups = 0;
  await get('/robots.txt', headers);
  assert.is(lookups, 0);
  first = (ctx, next) => ctx.handrail.user().then(next);
  assert.equal([await (await get('/whoami', headers)).text(), lookups], ['Edith', 1]);
  assert.is(await (await get('/whoami', { cookie: `${headers.cookie}x` })).text(), 'nobody');
});

test('a POST can write in each way, and a GET in none', async () => {
  for (const how of Object.keys(writes)) {
    const statuses = [(await get(`/write/${how}/get-${how}`)).status, (await send(`/write/${how}/post-${how}`)).status];
    assert.equal([statuses, await isNoted(`get-${how}`), await isNoted(`post-${how}`)], [[500, 200], false, true], how);
  }
});

test('another site can make no route write, or act as the user, unless it is allowed to', async () => {
  const cookies = cookiesOf(await signedIn(app, { login: 'Mary' }));
  for (const headers of [{ origin: 'https://other.test' }, { 'sec-fetch-site': 'same-site' }]) {
    assert.is((await send('/echo', headers)).status, 403);
    for (const how of Object.keys(writes)) assert.is((await send(`/router/${how}/foreign`, headers)).status, 403, how);
    assert.is(await (await send('/router/whoami', { ...headers, ...cookies })).text(), 'nobody');
  }
  assert.equal([await isNoted('foreign'), errors()], [false, []]);
  assert.is(await (await send('/router/whoami', { origin: app.url, ...cookies })).text(), 'Mary');
  first = (ctx, next) => ctx.handrail.allowOtherSite() ?? next();
  await send('/write/db/allowed', { origin: 'https://other.test' });
  assert.ok(await isNoted('allowed'));
});

test("a transaction's queries, jobs and events commit together or not at all", async () => {
  for (const title of ['undone', 'kept']) {
    first = answers((handrail) =>
      handrail.transaction(async (context) => {
        await context.services.notes.add(title);
        await note.enqueue(context, { title: `job ${title}` });
        if (title === 'undone') throw new Error('undo');
      }),
    );
    await send('/any');
  }
  await app.runJobs();
  assert.equal(await Promise.all(['undone', 'job undone', 'kept', 'job kept'].map(isNoted)), [
    false,
    false,
    true,
    true,
  ]);
});

test('a route fires an event at a run', async () => {
  const page = await toPay(app);
  assert.is((await send(`/paid/${runOf(page).reference}`)).status, 200);
  await app.runJobs();
  assert.is(await stateOf(app, page), 'assess');
});

test("a route's mail counts against the limits, as an action's does", async () => {
  const mailing = answers((handrail) =>
    handrail.transaction((context) => mails.note.send(context, { to: 'ada@example.org', values: { words: 'Hi' } })),
  );
  const own = await start({ ...post, middleware: [{ 'post:/tell': mailing }] }, { limits: { mailsPerAddress: 1 } });
  const tell = async () => (await fetch(`${own.url}/tell`, { method: 'POST' })).status;
  assert.equal([await tell(), await tell(), (await own.inbox('ada@example.org')).length], [200, 429, 1]);
});

test('a route reads JSON or a form, within the limits', async () => {
  assert.equal(await (await send('/echo', {}, '{"a":[1]}')).json(), { a: [1] });
  assert.equal(await (await send('/echo', {}, new URLSearchParams({ a: 'é' }))).json(), { a: 'é' });
  const tooLarge = new URLSearchParams({ a: 'x'.repeat(1.1e6) });
  assert.equal([(await send('/echo', {}, '{')).status, (await send('/echo', {}, tooLarge)).status], [400, 413]);
});

test('a body that a middleware has read is an error that names the cause, wherever Handrail needs it', async () => {
  const page = await app.visitor().open('/apply');
  first = (ctx, next) => ctx.req.toArray().then(next);
  const body = paidBody('none');
  const statuses = [
    (await page.submit('post:name', { name: 'Ada' })).status,
    (await send('/hooks/payment', { 'stripe-signature': stripeHeader(body) }, body)).status,
    (await send('/api/any', {}, body)).status,
    (await send('/echo', {}, body)).status,
    (await send('/nothing', {}, body)).status,
  ];
  assert.equal(statuses, [500, 500, 500, 500, 404]);
  assert.is(errors().filter(({ causes }) => /body parser/.test(causes[0].message)).length, 4);
});

async function hosting(prefix, work) {
  const mounted = await mount(config, { prefix, env: { ...app.env, LOG_LEVEL: 'silent', WORKERS: 'off' } });
  const host = new Koa()
    .use((ctx, next) => next().catch((error) => (ctx.body = `host caught ${error.message}`)))
    .use(mounted.middleware)
    .use(async (ctx) => {
      if (ctx.path === '/broken') throw new Error('its own');
      if (ctx.path === '/visit') await mounted.services.notes.add(`visit${prefix}`);
      ctx.body = `host ${ctx.path} ${(await mounted.user(ctx))?.name}`;
    });
  const server = await listen('127.0.0.1', 0);
  server.serve(host.callback());
  try {
    await work(new Visitor(() => server.url), mounted);
  } finally {
    await server.close();
    await mounted.close();
  }
}

for (const prefix of ['', '/inner'])
  test(`mounted at "${prefix}", middleware works alike, and the host keeps its own pages and errors`, () =>
    hosting(prefix, async (visitor) => {
      const text = async (path) => (await visitor.open(path)).text;
      assert.equal(
        [await text(`${prefix}/about`), await text('/visit'), await text('/broken'), await text('/healthz')],
        [`${prefix} /about`.trim(), 'host /visit undefined', 'host caught its own', 'host /healthz undefined'],
      );
      assert.ok(await isNoted(`visit${prefix}`));
      assert.is(
        (await visitor.send({ method: 'POST', address: `${prefix}/router/db/in${prefix.length}` })).status,
        200,
      );
      const page = await (await visitor.open(`${prefix}/apply`)).submit('post:name', { name: 'Ada' });
      assert.equal([page.state, page.headers.get('x-order')], ['review', 'before, after 200']);
      first = (ctx, next) => {
        if (ctx.path === '/old') ctx.path = '/apply';
        return ctx.path === '/secret' ? ctx.throw(403) : next();
      };
      assert.equal(
        [(await visitor.open(`${prefix}/old`)).state, (await visitor.open(`${prefix}/secret`)).state],
        ['name', 'forbidden'],
      );
    }));

test('a host has the database, the services, transactions, events and the user', () =>
  hosting('', async (visitor, mounted) => {
    for (const how of Object.keys(writes)) await writes[how](mounted, `host-${how}`);
    const page = await toPay(app);
    await mounted.fire('event:paid', { run: runOf(page).reference, ...PAID });
    await app.runJobs();
    for (const cookie of (await signedIn(app, { login: 'Joan' })).cookies) visitor.cookies.set(...cookie);
    const { count } = await mounted.db.one("select count(*) from notes where title like 'host-%'");
    assert.equal([count, await stateOf(app, page), (await visitor.open('/me')).text], [3, 'assess', 'host /me Joan']);
  }));

test('a mistake in the list is a finding, and a route that hides a flow is a warning', () => {
  const shop = flow({ entry: ['get:init'], actions: { 'get:init': { to: 'a' } }, states: { a: {} } });
  const check = (middleware, kind) =>
    checkApplication(desk({ shop }, { middleware }), false)[kind].map(({ id, path }) => `${id} ${path}`);
  const run = () => {};
  const bad = { '/a': run, 'GET:/a': run, 'get:a': run, 'get:/a/*': run, 'get:/healthz': run };
  assert.equal(check([undefined, router, { 'get:/a': 'text' }, bad], 'findings'), [
    ...['[0]', '[1]', '[2].get:/a'].map((path) => `wrong-type middleware${path}`),
    ...Object.keys(bad).map((route) => `bad-route middleware[3].${route}`),
  ]);
  assert.equal(check(run, 'findings'), ['wrong-type middleware']);
  const table = { 'post:/Shop': run, 'get:/:page': run, 'get:/shop/feed': run, 'put:/shop': run, 'get:/': run };
  assert.equal(check([table, new Router().get('/shop', run).routes(), router.routes(), run], 'warnings'), [
    'hidden-flow middleware[0].post:/Shop',
    'hidden-flow middleware[0].get:/:page',
    'hidden-flow middleware[1]',
  ]);
});

test.run();
