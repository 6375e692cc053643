import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, snapshot, times } from '../support/apps.ts';
import { addArticle, addToCart, store } from '../support/store.ts';

const start = appStarter(test);

test('the catalogue is the home page: by name, paged and searched, with no account and no row', async () => {
  const app = await start(store, { sample: true });
  const before = await snapshot(app);
  const home = await app.visitor().open('/');
  assert.equal(
    [home.flow, home.state, home.keys.length, home.row(home.keys[0]).value('name')],
    ['shop', 'catalogue', 24, 'Apricot jam, 320 g'],
  );
  assert.is((await home.follow('[rel=next]')).keys.length, 12);
  const article = await (await home.submit('get:init', { q: 'creme' })).click('get:article');
  assert.equal(
    [article.state, article.value('code'), article.value('stock'), article.address],
    ['article', 'PAN-203', '30', '/shop?action=article&code=PAN-203'],
  );
  assert.is((await home.click('get:cart')).state, 'empty-cart');
  assert.is((await home.tab.open('/shop?action=article&code=none')).notices.length, 1);
  assert.equal(await snapshot(app), before);
});

test('the cart figures: 700, then 1,000, then 400', async () => {
  const app = await start(store);
  await addArticle(app, 'A', { price: 30, stock: 1 });
  await addArticle(app, 'B', { price: 40 });
  const visitor = app.visitor();
  await addToCart(visitor, 'A', 10);
  assert.is((await addToCart(visitor, 'B', 10)).value('total'), '700.00');
  const cart = await addToCart(visitor, 'A', 10);
  assert.equal(
    [cart.keys, cart.row('A').value('quantity'), cart.row('A').value('amount'), cart.value('total')],
    [['A', 'B'], '20', '600.00', '1000.00'],
  );
  const less = await cart.click('post:remove', { key: 'A' });
  assert.is(less.value('total'), '400.00');
  assert.is((await less.click('post:remove')).state, 'empty-cart');
  assert.is(await count(app, 'stock_movements'), 2, 'adding neither checks nor reserves stock');
});

test("the menu counts each visitor's own cart, on every kind of page", async () => {
  const app = await start(store);
  await addArticle(app, 'A');
  const [ann, bob] = [app.visitor(), app.visitor()];
  await addToCart(ann, 'A', 1200);
  await addToCart(bob, 'A', 2);
  for (const address of ['/', '/checkout', '/nope']) {
    const menus = [];
    for (const visitor of [ann, bob, app.visitor()]) menus.push((await visitor.open(address)).zone('menu').text);
    assert.equal(menus, ['Shop Cart 1,200', 'Shop Cart 2', 'Shop Cart']);
  }
});

test('a quantity is changed in the cart, 0 removes the line, and a refusal marks its own line only', async () => {
  const app = await start(store);
  await addArticle(app, 'A');
  await addArticle(app, 'B');
  const visitor = app.visitor();
  await addToCart(visitor, 'A', 2);
  const cart = await (await addToCart(visitor, 'B', 3)).submit('post:quantity', { quantity: 5 }, { key: 'A' });
  assert.equal([cart.row('A').value('amount'), cart.value('total')], ['50.00', '80.00']);

  const refused = await cart.submit('post:quantity', { quantity: 'many' }, { key: 'B' });
  const lineOf = (key) => [refused.row(key).field('quantity'), Object.keys(refused.row(key).errors)];
  assert.equal([refused.status, lineOf('A'), lineOf('B')], [422, ['5', []], ['many', ['quantity']]]);
  assert.equal((await refused.submit('post:quantity', { quantity: 0 }, { key: 'A' })).keys, ['B']);
  const late = await cart.submit('post:quantity', { quantity: 7 }, { key: 'A' });
  assert.equal([late.keys, late.notices], [['B'], ['That article is no longer in your cart.']]);
});

test('amounts are exact', async () => {
  const app = await start(store);
  await addArticle(app, 'A', { price: '0.10' });
  await addArticle(app, 'B', { price: '99999999.99' });
  const visitor = app.visitor();
  await addToCart(visitor, 'A', 3);
  assert.is((await addToCart(visitor, 'B', 999_999)).value('total'), '99999899990000.31');
});

test('a quantity is a whole number from 1, and a line has a limit', async () => {
  const app = await start(store);
  await addArticle(app, 'A');
  const visitor = app.visitor();
  await addToCart(visitor, 'A', 1_000_000);
  for (const quantity of ['', '0', '-1', '1.5', '1']) {
    const page = await addToCart(visitor, 'A', quantity);
    assert.equal(
      [page.status, page.state, Object.keys(page.errors), page.field('quantity')],
      [422, 'article', ['quantity'], quantity],
    );
  }
});

test('20 simultaneous different additions to one cart lose none', async () => {
  const app = await start(store);
  await times(20, (index) => addArticle(app, `A${index}`));
  const visitor = app.visitor();
  await visitor.open('/');
  const pages = await times(20, (index) => visitor.open(`/shop?action=article&code=A${index}`));
  await Promise.all(pages.map((page) => page.click('post:add')));
  const cart = await visitor.open('/shop?action=cart');
  assert.equal([cart.keys.length, cart.value('total')], [20, '200.00']);
});

test('signing in keeps the cart', async () => {
  const app = await start(store, { adminPassword: 'secret' });
  await addArticle(app, 'A');
  const signIn = await (await addToCart(app.visitor(), 'A')).click('get:init', { flow: 'account' });
  const home = await signIn.submit('post:sign-in', { login: 'admin', password: 'secret' });
  assert.equal((await home.click('get:cart')).keys, ['A']);
});

test.run();
