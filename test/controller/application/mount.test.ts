import KoaApp from 'koa';
import { mount } from 'koa-handrail';
import { createSession } from 'koa-session';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listen } from '../../../controller/application/listen.ts';
import { Visitor } from '../../../controller/testing/visitor.ts';
import { appStarter, count } from '../../support/apps.ts';
import { addToCart, store } from '../../support/store.ts';

const start = appStarter(test);

/** A Koa application with its own sessions, users and pages. */
async function hosting(options, work, before = (_, next) => next()) {
  const { shop, checkout, articles, categories, import: imports } = store.flows;
  const config = {
    ...store,
    sources: {},
    menu: store.menu.slice(0, 3),
    auth: { rights: store.auth.rights, signIn: '/login' },
    flows: { shop, checkout, articles, categories, import: imports },
  };
  const app = await start(config, { sample: true });
  const user = ({ session: { name } }) =>
    name && { id: name, name, administrator: false, rights: name === 'ann' ? ['articles.view'] : [] };
  const mounted = await mount(config, { ...options, user, env: { ...app.env, LOG_LEVEL: 'silent' } });
  const host = new KoaApp({ keys: ['a key of the host'] });
  host.silent = true;
  host
    .use(createSession({}, host))
    .use(before)
    .use(async (ctx, next) => {
      await next();
      ctx.set('x-host-saw', `${ctx.status} ${ctx.type}`);
    });
  host.use(mounted.middleware).use((ctx) => {
    if (ctx.query.as) ctx.session.name = ctx.query.as;
    if (ctx.query.as && ctx.query.next) ctx.redirect(ctx.query.next);
    else ctx.body = `<p>The host's ${ctx.path}</p>`;
  });
  const server = await listen('127.0.0.1', 0);
  server.serve(host.callback());
  try {
    await work(new Visitor(() => server.url), app);
  } finally {
    await server.close();
    await mounted.close();
  }
}

test('under a prefix, every address and cookie stays below it, and the host keeps the rest', () =>
  hosting({ prefix: '/store' }, async (visitor, app) => {
    const home = await visitor.open('/store');
    const addresses = home
      .$('[href], [src], [action]')
      .toArray()
      .map(({ attribs }) => attribs.href ?? attribs.src ?? attribs.action);
    assert.equal(
      [home.state, home.headers.get('x-host-saw'), addresses.filter((address) => !/^(\/store\b|#)/.test(address))],
      ['catalogue', '200 text/html', []],
    );
    assert.match(home.headers.get('set-cookie'), 'path=/store');
    assert.is((await home.follow('link[rel=stylesheet]')).headers.get('content-type'), 'text/css; charset=utf-8');

    const cart = await (await home.click('get:article', { key: 'COF-101' })).submit('post:add', { quantity: 1 });
    const method = await (await cart.click('get:init', { flow: 'checkout' })).submit('post:contact', {
      name: 'A',
      email: 'a@example.com',
    });
    const receipts = await (await method.submit('post:method', { method: 'collect' })).submitTogether(3, 'post:place');
    assert.equal([receipts.map(({ state }) => state), await count(app, 'orders')], [Array(3).fill('receipt'), 1]);
    assert.equal(
      [(await visitor.open('/storeroom')).text, (await visitor.open('/store/nope')).status],
      ["The host's /storeroom", 404],
    );
  }));

test("the host's users sign in at the host, have their rights, and do not inherit each other's session", () =>
  hosting({}, async (visitor) => {
    assert.is((await visitor.open('/about')).text, "The host's /about");
    await addToCart(visitor, 'COF-101');
    const login = await visitor.open('/articles');
    assert.is(login.address, '/login?next=%2Farticles');
    const list = await visitor.open(`${login.address}&as=ann`);
    assert.equal([list.state, list.value('user'), list.actions.includes('get:add')], ['list', 'ann', false]);
    assert.equal(
      [(await addToCart(visitor, 'TEA-110')).keys, (await visitor.open('/api/articles/1')).status],
      [['COF-101', 'TEA-110'], 200],
    );
    await visitor.open('/login?as=bob');
    assert.equal(
      [(await visitor.open('/articles')).status, (await visitor.open('/shop?action=cart')).state],
      [403, 'empty-cart'],
    );
  }));

test('a body that the host has read already is an error, not an empty form', () => {
  const errors = [];
  const readsBodies = async (ctx, next) => {
    await ctx.req.toArray();
    await next().catch((error) => errors.push(error.message));
  };
  return hosting(
    {},
    async (visitor) => {
      await addToCart(visitor, 'COF-101');
      assert.match(errors.join(), 'before any body parser');
    },
    readsBodies,
  );
});

test.run();
