import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import showcase from '../../examples/showcase/config.ts';
import { appStarter } from '../support/apps.ts';
import { OTHER_BROWSERS } from '../support/other-browsers.ts';
import { until } from '../support/processes.ts';
import { ADDRESS, addArticle, store } from '../support/store.ts';

const query = (selector) => `document.querySelector(${JSON.stringify(selector)})`;

/** What a person does, in any of these browsers. */
function person(browser) {
  const holds = (expression) => until(() => browser.run(`Boolean(${expression})`).catch(() => false), expression);
  const sees = (selector) => holds(query(selector));
  const read = (selector, property = 'value') => browser.run(`${query(selector)}.${property}`);
  async function click(selector) {
    // Until the cover against double clicks has gone from the last one.
    await holds(`${query(selector)} && !${query('.shield')}`);
    await browser.click(selector);
  }
  async function type(fields) {
    for (const [name, text] of Object.entries(fields)) {
      const control = query(`main [name="${name}"]`);
      await browser.run(`void (${control}.focus(), ${control}.select())`);
      await browser.keys(text);
    }
  }
  async function reach(state, act) {
    await browser.run(`document.body.setAttribute('data-before', '')`);
    await act();
    await sees(`html:not([aria-busy]) > [data-state="${state}"]:not([data-before])`);
    await browser.run('new Promise((done) => requestAnimationFrame(() => setTimeout(done)))');
  }
  const press = (action, state) => reach(state, () => click(`main [data-action="${action}"]`));
  const enter = (state) => reach(state, () => browser.keys('\n'));
  return { ...browser, holds, sees, read, click, type, reach, press, enter };
}

for (const { name, launch, lack } of OTHER_BROWSERS) {
  const test = suite(name);
  const start = appStarter(test);
  let browser;
  test.after(() => browser?.close());
  const inBrowser = (title, handler) =>
    launch
      ? test(`${name}: ${title}`, async () => {
          browser ??= await launch();
          await handler(person(browser));
        })
      : test.skip(`${name}: ${title} (${lack})`, handler);

  inBrowser('the checkout, with an error, and text that outlasts Back and Forward', async (user) => {
    const app = await start(store);
    await addArticle(app, 'A');
    await user.goto(`${app.url}/shop?action=article&code=A`);
    await user.press('post:add', 'cart');
    await user.press('get:init', 'contact');
    await user.type({ name: 'Alice', email: 'wrong' });
    await user.enter('contact');
    await user.sees('.error-summary');
    await user.type({ email: 'alice@example.com' });
    await user.enter('method');
    await user.click('[value=deliver]');
    await user.press('post:method', 'address');
    await user.type(ADDRESS);
    await user.reach('method', () => user.run('history.back()'));
    await user.reach('address', () => user.run('history.forward()'));
    await user.press('post:address', 'review');
    await user.press('post:place', 'receipt');
    assert.equal(await app.db.any('select city, total from orders'), [{ city: ADDRESS.city, total: '10.00' }]);
  });

  inBrowser('the article editor, through a change of language and the end of a session', async (user) => {
    const app = await start(store, { adminPassword: 'secret' });
    await addArticle(app, 'A');
    const signIn = async (state) => {
      await user.type({ login: 'admin', password: 'secret' });
      await user.enter(state);
    };
    await user.goto(`${app.url}/articles`);
    await signIn('list');
    await user.press('get:edit', 'edit');
    await user.type({ name: 'Tea', price: '1,234.5' });
    await user.reach('edit', () => user.click('[hreflang=fr]'));
    assert.match(await user.read('[name=price]'), /^1\s?234,50$/);
    app.advance(31 * 60);
    await user.type({ stock: '7' });
    await user.enter('expired');
    await user.reach('sign-in', () => user.click('main .actions a'));
    await signIn('edit');
    await user.press('post:update', 'list');
    assert.equal(await app.db.any('select name, price, stock from articles'), [
      { name: 'Tea', price: '1234.50', stock: 7 },
    ]);
  });

  inBrowser('the widgets', async (user) => {
    const app = await start(showcase);
    const given = async () => JSON.parse(await user.read('[data-value=input]', 'textContent'));
    await user.goto(`${app.url}/forms?action=widgets&lang=en`);
    await user.sees('.editor');
    await user.type({ country: 'icel' });
    await user.click('[role=option]');
    await user.type({ password: 'tulip gravel anchor' });
    await user.holds(`/strong/i.test(${query('.strength')}.textContent)`);
    await user.click('.editor');
    await user.click('[data-format=bold]');
    await user.keys('once');
    await user.press('post:widgets', 'widgets');
    const { country, story } = await given();
    assert.equal([country.value, /<strong>once<\/strong>/.test(story)], ['IS', true]);

    await user.goto(`${app.url}/forms?action=rows`);
    await user.reach('rows', () => user.click('[value="add:ingredients"]'));
    await user.type({ recipe: 'bread', 'ingredients.1.ingredient': 'flour', 'ingredients.1.grams': '5' });
    await user.enter('rows');
    assert.equal((await given()).ingredients, [{ ingredient: 'flour', grams: 5 }]);

    await user.goto(`${app.url}/forms?action=numbers`);
    await user.type({ guests: '2' });
    await user.click('[data-by="1"]');
    assert.is(await user.read('[name=guests]'), '3');

    await user.goto(`${app.url}/components?action=overlays`);
    await user.click(`[commandfor="${await user.read('[data-action="post:erase"]', 'closest("dialog").id')}"]`);
    await user.press('post:erase', 'overlays');
    await user.sees('[data-notice]');

    await user.goto(`${app.url}/forms?action=dates`);
    await user.type({ birthday: '1990-02-01' });
    await user.opensPicker(() => user.click('[data-field=birthday] button'));
    assert.is(await user.read('.date-picker'), '1990-02-01');
  });

  test.run();
}
