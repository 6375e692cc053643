// What a person has typed survives leaving the page, and the end of their session.
import Koa from 'koa';
import { field, flow, form, mount, passwordAuth, state } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listen } from '../../controller/application/listen.ts';
import { createDatabase } from '../../controller/testing/databases.ts';
import showcase from '../../examples/showcase/config.ts';
import { appStarter, count, desk } from '../support/apps.ts';
import { browserTests, complaintsOf, control, press, reaches, shows, valuesOf } from '../support/browser.ts';
import { addArticle, store } from '../support/store.ts';

const { inBrowser, openTab } = browserTests(test);
const start = appStarter(test);
const IDLE = 30 * 60;
const PASSWORD = 'a long enough password';

const signIn = (tab, login, state) => press(tab, 'post:sign-in', { login, password: PASSWORD }, state);
const stored = (tab) => tab.evaluate(() => JSON.stringify({ ...sessionStorage }));
const banner = (tab, hasText) => tab.locator('.banner:visible', { hasText });
const follow = (tab, selector) => shows(tab, () => tab.locator(selector).first().click());

/** It ends with a real key, which is what counts as using the session. */
async function type(tab, fields) {
  for (const [name, text] of Object.entries(fields)) {
    await tab.fill(`main [name="${name}"]`, text.slice(0, -1));
    await tab.keyboard.type(text.at(-1));
  }
}

async function editing({ hasClock = false, returning = '' } = {}) {
  const app = await start(store);
  await addArticle(app, 'A');
  // Hashing is slow, so only whoever will sign in by the form gets a password.
  const create = (login) =>
    passwordAuth.createUser(app.db, { login, administrator: true, ...(login === returning && { password: PASSWORD }) });
  const { cookies } = await app.signedIn(await create('ann'));
  await create('bob');
  const tab = await openTab(app);
  await tab.context().addCookies([...cookies].map(([name, value]) => ({ name, value, url: app.url })));
  if (hasClock) await tab.clock.install();
  await tab.goto('/articles');
  await press(tab, 'get:edit', {}, 'edit');
  const pass = async (seconds) => {
    app.advance(seconds);
    await tab.clock.fastForward(seconds * 1000);
  };
  return { app, tab, pass };
}

inBrowser(
  'text comes back after a link and Back, a reload and a change of language, until it is discarded',
  async () => {
    const { app, tab } = await editing();
    const complaints = complaintsOf(tab);
    await type(tab, { name: 'Mine', price: '1,234.5' });
    await follow(tab, '.brand');
    await app.db.run("update articles set name = 'Theirs', version = version + 1");
    await shows(tab, () => tab.goBack());
    assert.equal(await valuesOf(tab, 'name', 'price'), ['Mine', '1,234.5']);
    await tab.reload();
    await banner(tab, 'has been put back').waitFor();
    await follow(tab, '[hreflang=fr]');
    assert.match((await valuesOf(tab, 'name', 'price')).join(), /^Mine,1\s?234,50$/);
    await press(tab, 'post:update', {}, 'conflict');
    await press(tab, 'post:update', {}, 'list');
    assert.equal(
      [await app.db.one('select name, price from articles'), await stored(tab)],
      [{ name: 'Mine', price: '1234.50' }, '{}'],
    );

    await press(tab, 'get:edit', {}, 'edit');
    await type(tab, { name: 'Cancelled' });
    await press(tab, 'get:init', {}, 'list');
    await press(tab, 'get:edit', {}, 'edit');
    assert.equal(await valuesOf(tab, 'name'), ['Mine']);
    await type(tab, { name: 'Discarded' });
    await tab.reload();
    await shows(tab, () => banner(tab, 'rétablie').locator('.secondary').click());
    assert.equal([await valuesOf(tab, 'name'), complaints], [['Mine'], []]);
  },
);

inBrowser(
  'rows, dependent lists, rich text, dates, files and refused text are kept, and never a password',
  async () => {
    const tab = await openTab(await start(showcase));
    const complaints = complaintsOf(tab);
    const awayAndBack = async () => {
      await follow(tab, '[href="/components"]');
      await shows(tab, () => tab.goBack());
    };
    await tab.goto('/forms?action=rows');
    await follow(tab, '[value="add:ingredients"]');
    await type(tab, { 'ingredients.1.ingredient': 'Flour' });
    await awayAndBack();
    assert.equal(await valuesOf(tab, 'ingredients.1.ingredient'), ['Flour']);

    await tab.goto('/forms?action=dependent');
    await shows(tab, () => tab.selectOption('[name=continent]', 'asia'));
    await tab.selectOption('[name=country]', 'NP');
    await tab.check('[name=contactBy][value=phone]');
    await awayAndBack();
    assert.equal([await valuesOf(tab, 'country'), await tab.isVisible('[name=phone]')], [['NP'], true]);

    await tab.goto('/forms?action=widgets');
    await type(tab, { password: 'tulip gravel' });
    await tab.locator('.editor').pressSequentially('Once');
    await follow(tab, '[href="/components"]');
    assert.equal([/Once/.test(await stored(tab)), /tulip/.test(await stored(tab))], [true, false]);
    await shows(tab, () => tab.goBack());
    assert.equal([await tab.textContent('.editor'), await valuesOf(tab, 'password')], ['Once', ['']]);

    await tab.goto('/forms?action=dates');
    await press(tab, 'post:dates', { birthday: '03/04/2990' }, 'dates');
    await follow(tab, '[hreflang=fr]');
    assert.equal(await valuesOf(tab, 'birthday'), ['04/03/2990']);

    await tab.goto('/upload');
    await tab.setInputFiles('[type=file]', { name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('a b') });
    await type(tab, { caption: 'Words' });
    await follow(tab, '[hreflang=en]');
    assert.equal(
      [await tab.textContent('[data-file]'), await valuesOf(tab, 'caption'), complaints],
      ['a.txt', ['Words'], []],
    );
  },
);

inBrowser('a chosen file that a reload or the end of the session loses is asked for again', async () => {
  const app = await start(showcase);
  const tab = await openTab(app);
  const choose = (name) => tab.setInputFiles('[type=file]', { name, mimeType: 'text/plain', buffer: Buffer.from('a') });
  const error = tab.locator('[data-field] [data-error-for]');
  await tab.goto('/upload');
  await Promise.all([tab.waitForResponse(/_session=./), type(tab, { caption: 'Words' })]);
  await choose('a.txt');
  await tab.reload();
  assert.match(await error.textContent(), 'a.txt was not kept. Choose it again.');
  await choose('b.txt');
  await error.waitFor({ state: 'detached' });
  app.advance(24 * 60 * 60);
  await shows(tab, () => tab.press('[name=caption]', 'Enter'));
  await follow(tab, 'main .actions a');
  assert.match(await error.textContent(), 'b.txt was not kept. Choose it again.');
  assert.equal(await valuesOf(tab, 'caption'), ['Words']);
});

const calculator = (layout?) =>
  flow({
    entry: ['get:init', 'get:away'],
    actions: {
      'get:init': { form: form({ rate: field.decimal({ places: 3, optional: true }) }), to: 'filter' },
      'get:away': { to: 'other' },
    },
    states: { filter: { show: state({ view: 'filter', layout }) }, other: { show: state({ view: 'other', layout }) } },
  });

inBrowser("an entry's form keeps its numbers' meaning, and stores nothing", async () => {
  const app = await start(desk({ calculator: calculator() }, { locales: ['en', 'fr'] }));
  const tab = await openTab(app);
  await tab.goto('/');
  // A person types for longer than the bundle takes to come.
  const bundle = tab.waitForResponse(/typing\.js/).then((response) => response.finished());
  await type(tab, { rate: '1,234' });
  await bundle;
  await follow(tab, '[hreflang=fr]');
  await tab.waitForFunction(() => document.querySelector('main [name=rate]').value !== '');
  assert.match((await valuesOf(tab, 'rate'))[0], /^1\s?234(,000)?$/);
  assert.is(await count(app, 'handrail.sessions'), 0);
});

inBrowser("an application's own layout needs only the script", async () => {
  const app = await start(desk({ calculator: calculator('layouts/own') }));
  const tab = await openTab(app);
  await tab.goto('/');
  await type(tab, { rate: '5' });
  await follow(tab, '#away');
  await shows(tab, () => tab.goBack());
  await banner(tab, 'has been put back').waitFor();
  assert.equal(await valuesOf(tab, 'rate'), ['5']);
});

inBrowser('typing keeps the session alive; a warning offers more time, and heeds another tab', async () => {
  const { app, tab, pass } = await editing({ hasClock: true });
  const warning = tab.getByRole('alertdialog');
  const asked = (method) =>
    tab.waitForResponse((answer) => answer.url().includes('_session=') && answer.request().method() === method);
  const useElsewhere = () => tab.context().request.get('/articles');
  // Until its script has come, the page does not hear typing.
  await Promise.all([tab.waitForResponse(/_session=./), tab.focus('[name=description]')]);
  for (const description of ['a', 'b']) {
    await pass(IDLE - 300);
    await Promise.all([asked('POST'), type(tab, { description })]);
  }
  app.advance(600);
  await useElsewhere();
  await Promise.all([asked('GET'), tab.clock.fastForward(600_000).then(() => pass(IDLE - 700))]);
  assert.is(await warning.count(), 0);

  await pass(600);
  assert.match(await warning.textContent(), 'will end in 2 minutes');
  await Promise.all([asked('POST'), tab.keyboard.press('Space')]);
  await tab.locator('[name=description]:focus').waitFor();
  await pass(IDLE - 100);
  await warning.waitFor();
  await useElsewhere();
  await pass(6);
  await warning.waitFor({ state: 'detached' });
  await press(tab, 'post:update', {}, 'list');
  assert.equal(await app.db.one('select description from articles'), { description: 'b' });
});

inBrowser('when the session ends anyway the page says so, and the form is there after signing in', async () => {
  const { app, tab, pass } = await editing({ hasClock: true, returning: 'ann' });
  await type(tab, { description: 'Long' });
  await pass(IDLE + 60);
  await shows(tab, () => banner(tab, 'has ended').locator('.secondary').click());
  await signIn(tab, 'ann', 'edit');
  await press(tab, 'post:update', {}, 'list');
  assert.equal(
    [await app.db.one('select description from articles'), await stored(tab)],
    [{ description: 'Long' }, '{}'],
  );
});

for (const [login, description] of [
  ['ann', 'Private'],
  ['bob', ''],
]) {
  inBrowser(
    `after a sign-out in another tab, ${login} finds ${description ? 'her own' : 'none of the'} text`,
    async () => {
      const { tab } = await editing({ returning: login });
      await type(tab, { description: 'Private' });
      const other = await tab.context().newPage();
      await other.goto('/articles');
      await follow(other, '[data-action="post:sign-out"]');
      await press(tab, 'post:update', {}, 'expired');
      // The longer way, with only the script's draft to go on.
      await press(tab, 'get:init', {}, 'sign-in');
      await signIn(tab, login, 'list');
      await press(tab, 'get:edit', {}, 'edit');
      assert.equal([await valuesOf(tab, 'description'), await stored(tab)], [[description], '{}']);
    },
  );
}

inBrowser('of two applications in one host, each drops only its own text, when its own user changes', async () => {
  const database = await createDatabase({ migrations: [], sample: undefined });
  const env = { DATABASE_URL: database.url, SECRET: 'one secret for both of them', LOG_LEVEL: 'silent' };
  const main = flow({
    entry: ['get:init'],
    actions: { 'get:init': { to: 'first' }, 'post:save': { form: form({ title: field.text() }), to: 'first' } },
    states: { first: { allow: ['post:save'] } },
  });
  const users = { a: 'bob', b: 'ann' };
  const koa = new Koa();
  const server = await listen('127.0.0.1', 0);
  const closers = [server.close];
  try {
    for (const name of Object.keys(users)) {
      const user = () => ({ id: users[name], name: users[name], administrator: false, rights: [] });
      const mounted = await mount(desk({ main }, { name }), { prefix: `/${name}`, env, user });
      closers.push(mounted.close);
      koa.use(mounted.middleware);
    }
    server.serve(koa.callback());
    const tab = await openTab(server);
    const typeTitle = (title) => Promise.all([tab.waitForResponse(/_session=./), type(tab, { title })]);
    await tab.goto('/a/main');
    await typeTitle('Of Bob');
    await tab.goto('/b/main');
    await typeTitle('Of Ann');
    await tab.goBack();
    await banner(tab, 'has been put back').waitFor();
    assert.equal(await valuesOf(tab, 'title'), ['Of Bob']);

    users.a = 'cy';
    await Promise.all([tab.waitForResponse(/_session=./), tab.reload()]);
    await tab.waitForFunction(() => !JSON.stringify({ ...sessionStorage }).includes('Of Bob'));
    assert.equal(await valuesOf(tab, 'title'), ['']);
    await tab.goForward();
    await banner(tab, 'has been put back').waitFor();
    assert.equal(await valuesOf(tab, 'title'), ['Of Ann']);
    await tab.close();
  } finally {
    for (const close of [...closers, database.drop]) await close();
  }
});

inBrowser('signing out leaves nothing in the tab', async () => {
  const { tab } = await editing();
  await type(tab, { description: 'Private' });
  await follow(tab, '[data-action="post:sign-out"]');
  assert.is(await stored(tab), '{}');
});

inBrowser(
  "with no account, a later step's text follows whoever sent it, but not whoever merely comes next",
  async () => {
    const app = await start(store);
    await addArticle(app, 'A');
    const tab = await openTab(app);
    const toAddress = async () => {
      await tab.goto('/shop?action=article&code=A');
      await press(tab, 'post:add', {}, 'cart');
      await press(tab, 'get:init', {}, 'contact');
      await press(tab, 'post:contact', { name: 'Alice', email: 'alice@example.com' }, 'method');
      await press(tab, 'post:method', { method: 'deliver' }, 'address');
    };
    await toAddress();
    await type(tab, { city: 'Left behind' });
    app.advance(IDLE + 1);
    await toAddress();
    assert.equal(await valuesOf(tab, 'city'), ['']);
    await type(tab, { city: 'Sent' });
    app.advance(IDLE + 1);
    await control(tab, 'post:address').click();
    await reaches(tab, 'expired');
    await toAddress();
    assert.equal(await valuesOf(tab, 'city'), ['Sent']);
  },
);

test.run();
