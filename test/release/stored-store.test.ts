// Today's store carries on with the visitors that a release left halfway. Each test has visitors and articles of its own.
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { basic } from '../support/api.ts';
import { count } from '../support/apps.ts';
import { stockOf, store, unbalanced } from '../support/store.ts';
import { FORMATS, upgrade } from './formats.ts';
import { ADDRESS, CONTACT, PASSWORD, signIn, walk } from './steps.ts';

const ACCEPTED = [303, 200];
const arrival = ({ statuses, state, notices }) => [statuses, state, notices];

for (const format of FORMATS) {
  const test = suite(`The store on data of format ${format}`);
  let app;
  let returning;
  test.before(async () => {
    ({ app, returning } = await upgrade(format, 'store', store));
  });
  test.after(() => app?.close());

  const nameOf = async (code) => (await app.db.oneOrNone('select name from articles where code = $1', [code]))?.name;

  async function assertOrdered(receipt, changes = {}) {
    assert.equal(arrival(receipt), [ACCEPTED, 'receipt', []]);
    const sql = 'select name, email, street, city, postcode, total from orders where number = $1';
    assert.equal(await app.db.one(sql, [receipt.value('number')]), {
      ...CONTACT,
      ...ADDRESS,
      total: '5.00',
      ...changes,
    });
  }

  test('the journal is whole', async () => {
    const sql = `select from_state, action, outcome, to_state from handrail.journal
      where run = (select run from handrail.journal where action = 'post:place' order by id limit 1) order by id`;
    assert.equal((await app.db.any(sql)).map(Object.values), [
      ['contact', 'post:contact', 'done', 'method'],
      ['method', 'post:method', 'deliver', 'address/address'],
      ['address/address', 'post:address', 'done', 'review'],
      ['review', 'post:place', 'placed', 'receipt'],
    ]);
  });

  test('a visitor who had only looked sends the form of that page', async () => {
    const cart = await returning('looker').add();
    assert.equal([cart.statuses, cart.state, cart.value('total')], [ACCEPTED, 'cart', '7.50']);
  });

  test('an anonymous session keeps its cart, and its open page still works', async () => {
    const { reload, remove } = returning('anonymous');
    assert.is((await reload()).value('total'), '5.00');
    assert.is((await remove()).state, 'empty-cart');
  });

  test('the chosen language holds', async () => {
    assert.is((await returning('french').visitor.open('/shop')).$('html').attr('lang'), 'fr');
  });

  test('a signed-in session keeps its user, theme, rights and cart, until it signs out', async () => {
    const { visitor, reload, signOut } = returning('clerk');
    const cart = await reload();
    assert.equal(
      [cart.value('user'), cart.$('body').attr('data-theme'), cart.value('total')],
      ['Clerk', 'dark', '5.00'],
    );
    assert.equal([(await visitor.open('/articles')).state, (await visitor.open('/orders')).status], ['list', 403]);
    await signOut();
    assert.is((await returning('clerk').visitor.open('/articles')).state, 'sign-in');
  });

  test('a session that was signed out stays so', async () => {
    assert.is((await returning('signedOut').reload()).state, 'sign-in');
  });

  test('an open sign-in page takes the stored password, and leads back', async () => {
    const list = await returning('signingIn').signIn();
    assert.equal([list.flow, list.keys], ['articles', ['EDIT']]);
  });

  test('passwords work on a new page and by HTTP Basic, and an administrator is still one', async () => {
    assert.is((await (await signIn(app.visitor(), 'admin')).open('/users')).state, 'list');
    const statusWith = async (password) =>
      (await fetch(`${app.url}/api/articles`, { headers: { authorization: basic('clerk', password) } })).status;
    assert.equal([await statusWith(PASSWORD), await statusWith('another')], [200, 401]);
  });

  const REST = [['method', { method: 'deliver' }], ['address', ADDRESS], ['place']];
  for (const [who, state, next, steps] of [
    ['firstStep', 'contact', 'method', REST],
    ['middleStep', 'method', 'address', REST.slice(1)],
  ]) {
    test(`a checkout left open at "${state}" goes on to its receipt`, async () => {
      const browser = returning(who);
      assert.equal(arrival(await browser.reload()), [[200], state, []]);
      const page = await browser.next();
      assert.equal(arrival(page), [ACCEPTED, next, []]);
      await assertOrdered(await walk(page, ...steps));
    });
  }

  test('a checkout left inside the subflow goes back out of it, and on to its receipt', async () => {
    const { back, next } = returning('inSubflow');
    const method = await back();
    assert.equal([method.state, method.field('method')], ['method', 'deliver']);
    assert.is((await walk(method, ['method'])).field('street'), 'Half typed');
    await assertOrdered(await walk(next(), ['place']));
  });

  test('an open review shows its answers, and a double click on it places one order', async () => {
    const { reload, change, next, visitor } = returning('review');
    assert.is((await reload()).value('name'), CONTACT.name);
    assert.is((await change()).field('city'), ADDRESS.city);
    const stock = await stockOf(app, 'BUY');
    for (const receipt of await Promise.all([next(), next()])) await assertOrdered(receipt);
    assert.equal([await stockOf(app, 'BUY'), await unbalanced(app)], [stock - 2, []]);
    assert.is((await visitor.open('/shop?action=cart')).state, 'empty-cart');
  });

  test('a page opened by a Change link returns to the review', async () => {
    await assertOrdered(await walk(returning('changing').next(), ['place']), { name: 'Changed' });
  });

  test('a finished run shows its receipt, whichever of its pages is asked for or sent again', async () => {
    const { reload, again, earlier } = returning('finished');
    const orders = await count(app, 'orders');
    await assertOrdered(await again());
    for (const page of [await reload(), await again(), await earlier()])
      assert.equal([page.state, page.value('number'), page.value('total')], ['receipt', '1001', '5.00']);
    assert.is(await count(app, 'orders'), orders);
  });

  test('an open edit page saves, and leaves the other fields as they were', async () => {
    const { reload, save } = returning('editor');
    assert.is((await reload()).field('code'), 'EDIT');
    const list = await save();
    assert.equal([list.statuses, list.state, list.keys], [ACCEPTED, 'list', ['EDIT']]);
    assert.equal(await app.db.one("select name, price, stock, category_id from articles where code = 'EDIT'"), {
      name: 'Edited',
      price: '2.50',
      stock: 100,
      category_id: 1,
    });
  });

  test('an open edit page still notices that someone else has saved', async () => {
    await app.db.run("update articles set name = 'Theirs' where code = 'STALE'");
    const page = await returning('staleEditor').save();
    assert.equal([page.state, page.field('name'), await nameOf('STALE')], ['conflict', 'Mine', 'Theirs']);
  });

  test('an open confirmation deletes', async () => {
    assert.is(await nameOf('DELETE'), 'Article DELETE');
    const list = await returning('deleter').confirm();
    assert.equal([list.statuses, list.state, await nameOf('DELETE')], [ACCEPTED, 'list', undefined]);
  });

  test("an open list's links lead to its next page and to a row", async () => {
    const { reload, next, edit } = returning('pager');
    const all = Array.from({ length: 52 }, (_, index) => `PAGE${61 - index}`);
    const second = await next();
    assert.ok(second.keys.length > 0);
    assert.equal([...(await reload()).keys, ...second.keys], all);
    assert.is((await edit()).field('code'), 'PAGE61');
  });

  test('an open import preview is shown again, and confirmed', async () => {
    const { reload, confirm } = returning('importer');
    const preview = await reload();
    assert.equal(
      [preview.state, preview.keys, preview.row('IMPORT').value('was-stock')],
      ['preview', ['IMPORT', 'NEW'], '100'],
    );
    const done = await confirm();
    assert.equal([done.state, done.value('new'), done.value('changed')], ['done', '1', '1']);
    assert.equal([await nameOf('NEW'), await stockOf(app, 'IMPORT')], ['Crème', 7]);
  });

  test("the console's open confirmation is shown again, and applied", async () => {
    const { reload, confirm } = returning('console');
    const asked = await reload();
    assert.equal([asked.state, asked.value('count'), await stockOf(app, 'SQL')], ['confirm', '1', 100]);
    assert.equal([(await confirm()).statuses, await stockOf(app, 'SQL')], [ACCEPTED, 5]);
  });

  test('a POST that is sent again runs nothing and leads to the same page, and an unseen notice is shown', async () => {
    const { again, redirect } = returning('creator');
    const [copy, late] = [await again(), await redirect()];
    assert.equal(
      [copy.statuses, copy.state, await count(app, "categories where name = 'Once'")],
      [ACCEPTED, 'list', 1],
    );
    assert.match(copy.notices.join(), 'Once');
    assert.match(late.notices.join(), 'Unseen');
  });

  test('a token works, and a call that is sent again gets its first answer', async () => {
    const answer = await returning('program').again();
    const row = await app.db.one("select id, version from categories where name = 'By program'");
    assert.equal(
      [answer.status, answer.headers.get('idempotent-replayed'), JSON.parse(answer.html)],
      [200, 'true', [row]],
    );
  });

  test.run();
}
