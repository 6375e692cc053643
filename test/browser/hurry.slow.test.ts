// People who do not wait for the page.
import { field, flow, form } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import payroll from '../../examples/payroll/config.ts';
import showcase from '../../examples/showcase/config.ts';
import { appStarter, desk } from '../support/apps.ts';
import { browserTests, control, doubleClick, press, reaches, shows, valuesOf } from '../support/browser.ts';
import { addArticle, store } from '../support/store.ts';

const { inBrowser, openTab } = browserTests(test);
const start = appStarter(test);

/** Does something while the next request to an address is on its way. */
const meanwhile = (tab, address, act) =>
  tab.route(address, (route) => act().then(() => route.continue()), { times: 1 });

for (const javaScriptEnabled of [true, false]) {
  const scripts = `scripts ${javaScriptEnabled ? 'on' : 'off'}`;

  inBrowser(`a double click removes one line of the cart, at any speed (${scripts})`, async () => {
    const app = await start(store);
    const tab = await openTab(app, { javaScriptEnabled });
    for (const code of 'ABCD') {
      await addArticle(app, code);
      await tab.goto(`/shop?action=article&code=${code}`);
      await press(tab, 'post:add', {}, 'cart');
    }
    const left = [];
    for (const gap of [100, 250, 400]) {
      await doubleClick(tab, control(tab, 'post:remove'), gap);
      left.push(await tab.locator('[data-action="post:remove"]').count());
    }
    assert.equal(left, [3, 2, 1]);
  });

  inBrowser(`Enter goes on although Back comes first (${scripts})`, async () => {
    const word = form({ word: field.text() });
    const main = flow({
      runs: true,
      entry: ['get:init'],
      actions: {
        'get:init': { to: 'first' },
        'post:first': { to: 'second' },
        'post:second': { form: word, to: 'done' },
      },
      states: { first: { allow: ['post:first'] }, second: { show: 'back-first', allow: ['post:second'] }, done: {} },
    });
    const tab = await openTab(await start(desk({ main })), { javaScriptEnabled });
    await tab.goto('/');
    await press(tab, 'post:first', {}, 'second');
    await tab.fill('[name=word]', 'on');
    await shows(tab, () => tab.keyboard.press('Enter'));
    assert.is(await tab.getAttribute('body', 'data-state'), 'done');
  });
}

inBrowser('a double click on Keep keeps one simulation, and presses nothing on the next page', async () => {
  const app = await start(payroll, { sample: true });
  const tab = await openTab(app);
  await tab.goto('/');
  await tab.selectOption('[name=employee]', { index: 1 });
  await tab.fill('[name=hours]', '150');
  await tab.fill('[name=days]', '20');
  await shows(tab, () => tab.keyboard.press('Enter'));
  await doubleClick(tab, tab.locator('[data-action="post:keep"]').first(), 350);
  await reaches(tab, 'list');
  assert.equal([await tab.locator('[data-key]').count(), await tab.locator('dialog[open]').count()], [1, 0]);
});

inBrowser('a spinner counts both clicks of a double click', async () => {
  const tab = await openTab(await start(showcase));
  await tab.goto('/forms?action=numbers');
  await tab.fill('[name=guests]', '1');
  await doubleClick(tab, tab.locator('[data-by="1"]'), 100);
  assert.equal(await valuesOf(tab, 'guests'), ['3']);
});

inBrowser('what is ticked, chosen or typed while the server answers is kept', async () => {
  const tab = await openTab(await start(showcase));
  await tab.goto('/forms?action=dependent');
  await meanwhile(tab, '**/forms?action=dependent', () => tab.check('[name=contactBy][value=phone]'));
  await shows(tab, () => tab.selectOption('[name=continent]', 'asia'));
  assert.equal([await tab.isChecked('[value=phone]'), await tab.isVisible('[name=phone]')], [true, true]);
  await meanwhile(tab, '**/forms?action=dependent', () => tab.selectOption('[name=country]', 'NP'));
  await press(tab, 'post:dependent', {}, 'dependent');
  assert.equal(await valuesOf(tab, 'country'), ['NP']);
});

inBrowser('typing goes on where it was while a search is under way', async () => {
  const tab = await openTab(await start(store, { sample: true }));
  await tab.goto('/shop');
  await tab.locator('[name=q]').pressSequentially('te');
  await meanwhile(tab, /q=te/, () => tab.keyboard.type('a p'));
  await shows(tab, () => tab.keyboard.press('Enter'));
  await tab.keyboard.type('ot');
  assert.equal(await valuesOf(tab, 'q'), ['tea pot']);
});

inBrowser('a stored value that breaks a newer rule gets no early error until it is changed', async () => {
  const app = await start(store, { adminPassword: 'secret' });
  await app.db.run('alter table articles alter name type text');
  const name = 'x'.repeat(101);
  await app.db.run('alter table articles drop constraint if exists articles_name_check');
  await addArticle(app, 'A', { name });
  const tab = await openTab(app);
  await tab.goto('/articles');
  await press(tab, 'post:sign-in', { login: 'admin', password: 'secret' }, 'list');
  await press(tab, 'get:edit', {}, 'edit');
  const errors = [];
  for (const text of [`${name}y`, name]) {
    await tab.fill('[name=name]', text);
    await tab.keyboard.press('Tab');
    errors.push(await tab.locator('[data-error-for=name]').count());
  }
  assert.equal(errors, [1, 0]);
});

test.run();
