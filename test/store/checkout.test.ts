import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, signedIn, times } from '../support/apps.ts';
import { sandbox } from '../support/processes.ts';
import { ADDRESS, addArticle, addToCart, backOffice, stockOf, store, toReview, unbalanced } from '../support/store.ts';

const { serve } = sandbox(test);
const start = appStarter(test);

async function shopping(options) {
  const app = await start(store, options);
  await addArticle(app, 'A', { price: 30, stock: 10 });
  await addArticle(app, 'B', { price: 40, stock: 10 });
  const visitor = app.visitor();
  await addToCart(visitor, 'A', 2);
  return { app, visitor };
}
const tidy = (text) => text.replace(/\s+/g, ' ').trim();
const orders = (app) => app.db.any('select name, method, city, total from orders order by number');

test('a delivery, from the cart to the receipt', async () => {
  const { app, visitor } = await shopping();
  const contact = await (await visitor.open('/shop?action=cart')).click('get:init', { flow: 'checkout' });
  const method = await contact.submit('post:contact', { name: 'Alice Exemple', email: 'alice@example.com' });
  const address = await method.submit('post:method', { method: 'deliver' });
  const review = await address.submit('post:address', ADDRESS);
  assert.equal(
    [contact, method, address, review].map(({ flow, state }) => `${flow}/${state}`),
    ['checkout/contact', 'checkout/method', 'checkout/address', 'checkout/review'],
  );
  assert.equal(
    review
      .$('[data-change]')
      .toArray()
      .map(({ attribs }) => attribs['data-change']),
    ['name', 'email', 'method', 'street', 'city', 'postcode'],
  );

  const receipt = await review.click('post:place');
  const { number, name, total, city } = receipt.values;
  assert.equal(
    [receipt.state, number, receipt.shown('number'), name, receipt.value('method'), total, city],
    ['receipt', '1001', '1001', 'Alice Exemple', 'deliver', '60.00', 'Exampleton'],
  );
  assert.equal(
    [await stockOf(app, 'A'), await unbalanced(app), (await receipt.click('get:cart')).state],
    [8, [], 'empty-cart'],
  );
  assert.is((await visitor.open('/checkout')).state, 'empty-cart');
});

test('20 simultaneous post:place over two server processes make one order, and all 20 reach its receipt', async () => {
  const { app, visitor } = await shopping();
  const servers = await times(2, () => serve(app.env));
  const request = (await toReview(visitor)).prepare('post:place');
  const pages = await times(20, (index) =>
    visitor.send({ ...request, address: servers[index % 2].url + request.address }),
  );
  assert.equal(
    pages.map((page) => [page.statuses, page.state, page.value('number'), page.notices]),
    Array(20).fill([[303, 200], 'receipt', '1001', []]),
  );
  assert.equal([await count(app, 'orders'), await stockOf(app, 'A')], [1, 8]);
});

test("of two checkouts in one browser, placing the first stores the first's answers", async () => {
  const { app, visitor } = await shopping();
  const first = await toReview(visitor, { name: 'First' });
  const second = await toReview(visitor, { name: 'Second', method: 'deliver' });
  await first.click('post:place');
  assert.is((await second.click('post:place')).state, 'empty-cart');
  assert.equal(await orders(app), [{ name: 'First', method: 'collect', city: null, total: '60.00' }]);
});

test('delivery, an address, back, collection: the order has no address, and the old review cannot place one', async () => {
  const { app, visitor } = await shopping();
  const old = await toReview(visitor, { method: 'deliver' });
  await old.back();
  const review = await (await old.back()).submit('post:method', { method: 'collect' });
  const refused = await old.click('post:place');
  assert.equal(
    [refused.statuses, refused.state, refused.notices.length, await orders(app)],
    [[303, 200], 'review', 1, []],
  );
  assert.is((await review.click('post:place')).values.city, undefined);
  assert.equal(await app.db.any('select method, street, city, postcode from orders'), [
    { method: 'collect', street: null, city: null, postcode: null },
  ]);
});

test('if the cart or a price changed since the review was shown, the visitor reviews again', async () => {
  const { app, visitor } = await shopping();
  let review = await toReview(visitor);
  for (const [change, total] of [
    [() => addToCart(visitor, 'B'), '100.00'],
    [() => app.db.run("update articles set price = 31 where code = 'A'"), '102.00'],
  ]) {
    await change();
    review = await review.click('post:place');
    assert.equal([review.state, review.value('total'), await orders(app)], ['review', total, []]);
    assert.match(review.notices[0], 'Your cart or a price has changed');
  }
  assert.is((await review.click('post:place')).value('total'), '102.00');
});

test('a line is bought whole or not at all; the others stay in the cart, and the receipt says why', async () => {
  const { app, visitor } = await shopping();
  await addArticle(app, 'C');
  await addToCart(visitor, 'B', 11);
  await addToCart(visitor, 'C');
  await app.db.run("delete from articles where code = 'C'");
  const receipt = await (await toReview(visitor)).click('post:place');
  assert.equal([receipt.keys, receipt.value('total'), await stockOf(app, 'B')], [['A'], '60.00', 10]);
  assert.match(receipt.text, '11 × Article B: Only 10 in stock 1 × Article C: No longer sold');
  assert.equal((await receipt.click('get:cart')).keys, ['B', 'C']);

  const review = await toReview(visitor);
  assert.equal([review.actions.includes('post:place'), review.value('total')], [false, '0.00']);
  const none = await review.force('post:place');
  assert.equal([none.state, await count(app, 'orders')], ['review', 1]);
  assert.match(none.notices[0], 'Nothing was ordered');
});

test('the review totals what can be supplied, and the order never costs more than it said', async () => {
  const { app, visitor } = await shopping();
  await addToCart(visitor, 'B', 11);
  const review = await toReview(visitor);
  assert.equal([review.keys, review.value('total'), review.row('B').values.amount], [['A', 'B'], '60.00', undefined]);
  await app.db.run("update articles set stock = 11 where code = 'B'");
  const again = await review.click('post:place');
  assert.equal([again.state, again.value('total'), await orders(app)], ['review', '500.00', []]);
  assert.match(again.notices[0], 'back in stock');
  const receipt = await again.click('post:place');
  assert.is(
    tidy(receipt.$('.confirmation').text()),
    'Thank you for your order Your order number is 1001 You pay €500.00 when you collect it.',
  );
});

test('a review that remembers only its fingerprint still places its order', async () => {
  const { checkout } = store.flows;
  const { review } = checkout.states;
  const remember = (model) => ({ reviewed: review.show.remember(model).reviewed });
  const states = { ...checkout.states, review: { ...review, show: { ...review.show, remember } } };
  const app = await start({ ...store, flows: { ...store.flows, checkout: { ...checkout, states } } });
  await addArticle(app, 'A');
  const visitor = app.visitor();
  await addToCart(visitor, 'A');
  assert.is((await (await toReview(visitor)).click('post:place')).state, 'receipt');
});

test('an unfinished checkout says whom it is for', async () => {
  const { app } = await shopping();
  const visitor = await signedIn(app);
  await addToCart(visitor, 'A');
  await toReview(visitor, { name: '<i>Ann' });
  assert.is((await visitor.open('/account?action=unfinished')).value('about'), 'For <i>Ann');
});

async function race(app, carts) {
  const reviews = [];
  for (const codes of carts) {
    const visitor = app.visitor();
    for (const code of codes) await addToCart(visitor, code);
    reviews.push(await toReview(visitor));
  }
  const pages = await Promise.all(reviews.map((review) => review.click('post:place')));
  return pages.filter(({ state }) => state === 'receipt').length;
}

test('100 simultaneous buyers of one unit each, from 101, leave 1; and stock never goes below 0', async () => {
  const app = await start(store);
  await addArticle(app, 'A', { stock: 101 });
  assert.equal([await race(app, Array(100).fill('A')), await stockOf(app, 'A')], [100, 1]);
  assert.equal(
    [await race(app, Array(10).fill('A')), await stockOf(app, 'A'), await count(app, 'orders')],
    [1, 0, 101],
  );
  assert.equal([await unbalanced(app), app.logs.filter(({ status }) => status >= 400)], [[], []]);
});

test('buyers with the same articles in opposite order never meet a deadlock, not even a retried one', async () => {
  const app = await start(store);
  for (const code of 'ABCD') await addArticle(app, code);
  // Slow changes of stock hold their locks long enough to collide. A retried order would skip a number.
  await app.db.run(`create function dawdle() returns trigger language plpgsql as $$ begin perform pg_sleep(0.005); return new; end $$;
    create trigger dawdle before update on articles for each row execute function dawdle()`);
  assert.is(
    await race(
      app,
      Array.from({ length: 20 }, (_, index) => (index % 2 ? 'ABCD' : 'DCBA')),
    ),
    20,
  );
  await app.restart();
  const { deadlocks } = await app.db.one('select deadlocks from pg_stat_database where datname = current_database()');
  assert.equal(
    [deadlocks, (await app.db.one('select max(number) from orders')).max, await stockOf(app, 'D')],
    [0, 1020, 80],
  );
});

test('orders are listed newest first, and stay whole when an article changes or goes', async () => {
  const { app, visitor } = await shopping();
  await (await toReview(visitor, { name: 'First' })).click('post:place');
  await addToCart(visitor, 'B');
  await (await toReview(visitor, { name: '<i>Second' })).click('post:place');
  await app.db.run("delete from articles where code = 'A'; update articles set price = 1, name = 'Renamed'");

  const list = await backOffice(app, '/orders');
  assert.equal(
    list.keys.map((key) => [key, list.row(key).value('name'), list.row(key).value('total')]),
    [
      ['1002', '<i>Second', '40.00'],
      ['1001', 'First', '60.00'],
    ],
  );
  assert.equal((await list.click('get:detail', { key: '1001' })).row('A').values, {
    article: 'Article A',
    price: '30.00',
    quantity: '2',
    amount: '60.00',
  });
  assert.is((await list.click('get:detail', { key: '1002' })).row('B').value('article'), 'Article B');
});

test('orders are found by number, name or e-mail address, filtered and sorted', async () => {
  const app = await start(store);
  await app.db.run(`insert into orders (name, email, method, total, placed_at, cancelled_at) values
    ('Zoé Exemple', 'zoe@example.com', 'collect', 9, now(), null), ('Ann Sample', 'ann@example.org', 'collect', 5, now(), now()),
    ('Bob Exemple', 'bob@example.com', 'collect', 7, now(), null)`);
  const list = await backOffice(app, '/orders');
  const found = async (typing) => (await list.submit('get:init', typing)).keys.join();
  assert.equal(
    await Promise.all(
      [
        { q: '1002' },
        { q: 'exemple' },
        { q: 'ZOE ex' },
        { q: '.org' },
        { q: '%' },
        { status: 'cancelled' },
        { status: 'open' },
      ].map(found),
    ),
    ['1002', '1003,1001', '1001', '1002', '', '1002', '1003,1001'],
  );
  const sorted = await (await list.submit('get:init', { q: 'exemple' })).follow('[data-sort=total]');
  assert.equal([list.shown('count'), sorted.keys], ['3 orders', ['1003', '1001']]);
});

test('cancelling returns the stock once, and needs its right', async () => {
  const { app, visitor } = await shopping();
  await (await toReview(visitor)).click('post:place');
  const address = '/orders?action=detail&number=1001';
  const reader = await (await signedIn(app, { rights: ['orders.view'] })).open(address);
  assert.equal([reader.actions.includes('get:cancel'), (await reader.force('get:cancel')).status], [false, 403]);

  const confirms = await times(3, async () => (await backOffice(app, address)).click('get:cancel'));
  const pages = await Promise.all(confirms.map((page) => page.click('post:cancel')));
  assert.equal(pages.map((page) => page.$('[data-notice]').attr('data-notice')).sort(), [
    'success',
    'warning',
    'warning',
  ]);
  assert.equal(
    [await stockOf(app, 'A'), await unbalanced(app), pages[0].actions.includes('get:cancel')],
    [10, [], false],
  );
});

test.run();
