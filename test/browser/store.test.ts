import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count } from '../support/apps.ts';
import { browserTests, complaintsOf, control, press, reaches, shows } from '../support/browser.ts';
import { ADDRESS, addArticle, store } from '../support/store.ts';

const { inBrowser, openTab } = browserTests(test);
const start = appStarter(test);
const CONTACT = { name: 'Alice Exemple', email: 'alice@example.com' };

async function atContact(options) {
  const app = await start(store);
  await addArticle(app, 'A');
  const tab = await openTab(app, options);
  await tab.goto('/shop?action=article&code=A');
  await press(tab, 'post:add', {}, 'cart');
  await press(tab, 'get:init', {}, 'contact');
  return { app, tab };
}

async function go(tab, move, state) {
  await tab[move]();
  await reaches(tab, state);
}

inBrowser('sign in, then add, search, edit and delete an article', async () => {
  const app = await start(store, { sample: true, adminPassword: 'secret' });
  const tab = await openTab(app);
  const complaints = complaintsOf(tab);
  await tab.goto('/articles');
  await press(tab, 'post:sign-in', { login: 'admin', password: 'secret' }, 'list');
  await press(tab, 'get:add', {}, 'new');
  await press(tab, 'post:create', { code: 'NEW', name: 'Thé fumé', price: '4,5', stock: '3' }, 'list');
  await tab.fill('[name=q]', 'the fume');
  await tab.keyboard.press('Enter');
  await tab.locator('[data-value=count][value="1"]').waitFor();
  await press(tab, 'get:edit', {}, 'edit');
  await press(tab, 'post:update', { price: '5' }, 'list');
  assert.equal(await tab.locator('[data-value=price]').allTextContents(), ['€5.00']);
  await press(tab, 'get:delete', {}, 'confirm-delete');
  await press(tab, 'post:delete', {}, 'list');
  assert.equal([await count(app, 'articles'), complaints], [36, []]);
});

inBrowser('Back and refresh show the last accepted answers, not old errors', async () => {
  const { tab } = await atContact();
  await press(tab, 'post:contact', { name: 'Alice', email: 'wrong' }, 'contact');
  await tab.locator('.error-summary:focus').waitFor();
  await press(tab, 'post:contact', CONTACT, 'method');
  await press(tab, 'post:method', { method: 'deliver' }, 'address');
  await go(tab, 'reload', 'address');
  await go(tab, 'goBack', 'method');
  assert.ok(await tab.isChecked('[value=deliver]'));
  await go(tab, 'goBack', 'contact');
  assert.equal(
    [await tab.inputValue('[name=email]'), await tab.locator('[data-error-for]').count()],
    [CONTACT.email, 0],
  );
  await go(tab, 'goForward', 'method');
});

inBrowser('the checkout can be completed by keyboard alone', async () => {
  const app = await start(store);
  await addArticle(app, 'A');
  const tab = await openTab(app);
  const { keyboard } = tab;
  const tabTo = async (selector) => {
    for (let presses = 0; presses < 30; presses++) {
      await keyboard.press('Tab');
      if (await tab.locator(`${selector}:focus-visible`).count()) return;
    }
    throw new Error(`The keyboard does not reach ${selector}`);
  };
  const enter = async (state) => {
    await shows(tab, () => keyboard.press('Enter'));
    await tab.locator(`[data-state=${state}] h1:focus`).waitFor();
  };
  const typeInto = async (fields) => {
    for (const [name, text] of Object.entries(fields)) {
      await tabTo(`[name=${name}]`);
      await keyboard.type(text);
    }
  };

  await tab.goto('/');
  await tabTo('[data-action="get:article"]');
  await enter('article');
  await tabTo('[name=quantity]');
  await keyboard.press('ArrowUp');
  await enter('cart');
  await tabTo('main [href="/checkout"]');
  await enter('contact');
  await typeInto(CONTACT);
  await enter('method');
  await tabTo('[name=method]');
  await keyboard.press('ArrowDown');
  await enter('address');
  await typeInto(ADDRESS);
  await enter('review');
  await tabTo('[data-action="post:place"]');
  await enter('receipt');
  assert.equal(await app.db.any('select city, total from orders'), [{ city: ADDRESS.city, total: '20.00' }]);
});

inBrowser("a user's theme follows them to another browser", async () => {
  const app = await start(store, { adminPassword: 'secret' });
  const background = (tab) => tab.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const signIn = async () => {
    const tab = await openTab(app, { colorScheme: 'light' });
    await tab.goto('/account?action=preferences');
    await press(tab, 'post:sign-in', { login: 'admin', password: 'secret' }, 'preferences');
    return tab;
  };
  const tab = await signIn();
  const seen = [await background(tab)];
  for (const theme of ['dark', 'contrast']) {
    await press(tab, 'post:theme', { theme }, 'preferences');
    seen.push(await background(tab));
  }
  assert.equal(
    [...seen, await background(await signIn())],
    ['rgb(246, 247, 246)', 'rgb(18, 22, 21)', 'rgb(0, 0, 0)', 'rgb(0, 0, 0)'],
  );
});

for (const javaScriptEnabled of [true, false]) {
  inBrowser(
    `a double click places one order, and Back and refresh place no other (scripts ${javaScriptEnabled ? 'on' : 'off'})`,
    async () => {
      const { app, tab } = await atContact({ javaScriptEnabled });
      await press(tab, 'post:contact', CONTACT, 'method');
      await press(tab, 'post:method', { method: 'deliver' }, 'address');
      await press(tab, 'post:back', { city: 'Half' }, 'method');
      await press(tab, 'post:method', {}, 'address');
      assert.is(await tab.inputValue('[name=city]'), 'Half');
      await press(tab, 'post:address', ADDRESS, 'review');

      // A slow order leaves time for the second click to be sent.
      await app.db.run(`create function dawdle() returns trigger language plpgsql as $$ begin perform pg_sleep(0.6); return new; end $$;
      create trigger dawdle before insert on orders for each row execute function dawdle()`);
      await control(tab, 'post:place').scrollIntoViewIfNeeded();
      const { x, y } = await control(tab, 'post:place').boundingBox();
      await tab.mouse.dblclick(x + 10, y + 10, { delay: 60 });
      await reaches(tab, 'receipt');
      if (!javaScriptEnabled) assert.is(app.logs.filter(({ action }) => action === 'post:place').length, 2);

      await go(tab, 'reload', 'receipt');
      await tab.goBack();
      await tab.locator('[data-notice=warning]').waitFor();
      assert.equal([await tab.textContent('[data-value=number]'), await count(app, 'orders')], ['1001', 1]);
    },
  );
}

test.run();
