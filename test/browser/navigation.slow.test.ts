import { once } from 'node:events';
import { createServer } from 'node:http';
import { action, download, field, flow, form, outcome, redirect, state } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, desk } from '../support/apps.ts';
import { browserTests, complaintsOf, control, press, reaches, shows } from '../support/browser.ts';
import { until } from '../support/processes.ts';

const { inBrowser, openTab } = browserTests(test);
const start = appStarter(test);

const tick = action({
  async run({ db, session }) {
    await db.run('select pg_sleep($1)', [session.ticks === 2 ? 2.5 : 0]);
    session.ticks = (session.ticks ?? 0) + 1;
  },
});
const save = action({
  form: form({ title: field.text() }),
  async run({ db, input }) {
    await db.run('insert into notes (title) values ($1)', [input.title]);
    return outcome('done', { notice: ['saved', input] });
  },
});

const appConfig = (host = 'localhost') =>
  desk(
    {
      main: flow({
        entry: ['get:init', 'get:file'],
        actions: {
          'get:init': { to: 'counter' },
          'get:file': {
            run: action({ run: () => download({ filename: 'a.txt', type: 'text/plain', body: 'text' }) }),
            to: 'counter',
          },
          'post:tick': { run: tick, to: 'counter' },
          'post:save': { run: save, to: 'saved' },
          'post:away': { run: action({ run: () => redirect(`http://${host}/paid`) }), to: 'saved' },
        },
        states: {
          counter: {
            show: state({ view: 'counter', load: ({ session }) => ({ ticks: session.ticks ?? 0 }) }),
            allow: ['post:tick', 'post:save', 'post:away'],
          },
          saved: {},
        },
      }),
    },
    { locales: ['en', 'fr'], redirectHosts: [host] },
  );

async function open(config = appConfig()) {
  const app = await start(config);
  const tab = await openTab(app);
  const complaints = complaintsOf(tab);
  await tab.goto('/main');
  await tab.evaluate(() => Object.assign(window, { sameDocument: true }) && undefined);
  return { app, tab, complaints };
}
const said = (tab, text) => tab.locator('#announcer', { hasText: text }).waitFor({ state: 'attached' });
const ticks = (tab, number) => tab.locator(`[data-value=ticks][value="${number}"]`).waitFor();

inBrowser(
  'forms and links update the page without a full load, with its address, title, language, focus and news',
  async () => {
    const { tab, complaints } = await open();
    await press(tab, 'post:save', {}, 'counter');
    await tab.locator('.error-summary:focus').waitFor();
    assert.equal([await tab.title(), new URL(tab.url()).search], ['Error: Counter – Handrail', '']);
    await tab.click('.error-summary a');
    await tab.locator('[name=title]:focus').waitFor();

    await press(tab, 'post:save', { title: 'a' }, 'saved');
    await tab.locator('h1:focus').waitFor();
    await said(tab, 'Saved – Handrail. Saved a.');
    assert.match(tab.url(), '/main?_after=');
    await shows(tab, () => tab.click('[hreflang=fr]'));
    assert.equal(
      [await tab.getAttribute('html', 'lang'), await tab.getAttribute('body', 'data-state')],
      ['fr', 'saved'],
    );
    assert.equal([await tab.evaluate(() => window.sameDocument), complaints], [true, []]);
  },
);

inBrowser(
  'a named zone is updated alone, again and again, keeping typed text and focus, with a busy indicator',
  async () => {
    const { tab, complaints } = await open();
    await tab.fill('[name=title]', 'half typed');
    for (const number of [1, 2]) {
      await control(tab, 'post:tick').click();
      await ticks(tab, number);
      await said(tab, `Ticks: ${number}`);
    }
    await control(tab, 'post:tick').click();
    await tab.locator('.turbo-progress-bar').waitFor();
    assert.is(await tab.locator('form[aria-busy=true]').count(), 1);
    await ticks(tab, 3);
    await tab.locator('[data-action="post:tick"]:focus').waitFor();
    await tab.locator('.turbo-progress-bar').waitFor({ state: 'detached' });
    assert.equal([await tab.inputValue('[name=title]'), complaints], ['half typed', []]);
  },
);

inBrowser(
  'when the server cannot be reached the page says so, keeps what was typed, and can be sent again',
  async () => {
    const { app, tab } = await open();
    await tab.fill('[name=title]', 'kept');
    await tab.context().setOffline(true);
    for (const selector of ['[data-action="post:save"]', '[hreflang=fr]']) {
      await tab.evaluate(() => document.querySelector('[data-unreachable]').setAttribute('hidden', ''));
      await tab.click(selector);
      await tab.locator('[data-unreachable]').waitFor();
      await tab.locator('html:not([aria-busy])').waitFor();
      assert.equal([await tab.inputValue('[name=title]'), new URL(tab.url()).search], ['kept', '']);
    }
    await tab.context().setOffline(false);
    await press(tab, 'post:save', {}, 'saved');
    assert.equal([await count(app, 'notes'), await tab.isVisible('[data-unreachable]')], [1, false]);
  },
);

inBrowser('an error page is shown, and the page works again after it', async () => {
  const { app, tab } = await open();
  await app.db.run("insert into notes (title) values ('taken')");
  await press(tab, 'post:save', { title: 'taken' }, 'error');
  await press(tab, 'get:init', {}, 'counter');
  await control(tab, 'post:tick').click();
  await ticks(tab, 1);
  await said(tab, 'Ticks: 1');
});

inBrowser('downloads and redirects to another site are left to the browser', async () => {
  const other = createServer((_, response) =>
    response.setHeader('content-type', 'text/html').end('<body data-state="paid">'),
  ).listen(0, '127.0.0.1');
  await once(other, 'listening');
  const { tab } = await open(appConfig(`127.0.0.1:${other.address().port}`));
  const [saved] = await Promise.all([tab.waitForEvent('download'), control(tab, 'get:file').click()]);
  assert.equal([saved.suggestedFilename(), await tab.getAttribute('html', 'aria-busy')], ['a.txt', null]);
  await control(tab, 'post:away').click();
  await reaches(tab, 'paid');
  other.close().closeAllConnections();
});

inBrowser('a long action shows how far it has got, until its page comes', async () => {
  let isSeen = false;
  const slow = action({
    async run({ progress }) {
      await until(() => progress(3, 4) ?? isSeen, 'the bar has been seen');
    },
  });
  const main = flow({
    entry: ['get:init'],
    actions: { 'get:init': { to: 'ask' }, 'post:work': { run: slow, to: 'done' } },
    states: { ask: { allow: ['post:work'] }, done: { show: 'other' } },
  });
  const app = await start(desk({ main }));
  const tab = await openTab(app);
  await tab.goto('/');
  await control(tab, 'post:work').click();
  assert.is(await tab.locator('label.progress progress').evaluate((bar) => bar.position), 0.75);
  isSeen = true;
  await reaches(tab, 'done');
  assert.equal([await tab.locator('progress').count(), await count(app, 'handrail.progress')], [0, 0]);
});

test.run();
