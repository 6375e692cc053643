import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, rejection, signedIn, snapshot } from '../support/apps.ts';
import { addArticle, addToCart, backOffice, stockOf, store, toReview, unbalanced } from '../support/store.ts';

const start = appStarter(test);
const TEA = { code: 'TEA', name: 'Green tea', price: '4.50', stock: '10', minimumStock: '2' };
const add = async (list, values) => (await list.click('get:add')).submit('post:create', { ...TEA, ...values });

async function editing() {
  const app = await start(store);
  const list = await add(await backOffice(app));
  return { app, list, open: () => list.click('get:edit', { key: 'TEA' }) };
}

async function sell(app, quantity) {
  const buyer = app.visitor();
  await addToCart(buyer, 'TEA', quantity);
  await (await toReview(buyer)).click('post:place');
}

test('add, edit and delete an article', async () => {
  const app = await start(store);
  await app.db.run("insert into categories (name) values ('Drinks')");
  const empty = await backOffice(app);
  assert.match(empty.text, 'There are no articles yet');

  const added = await add(empty, { price: '1,234.5 €', category: 1, description: 'One\r\nTwo' });
  assert.equal(added.notices, ['Article TEA was added.']);
  assert.equal(added.row('TEA').values, {
    code: 'TEA',
    name: 'Green tea',
    category: 'Drinks',
    price: '1234.50',
    stock: '10',
    minimumStock: '2',
  });

  const edit = await added.click('get:edit');
  assert.equal([edit.state, edit.field('category'), edit.field('description')], ['edit', '1', 'One\r\nTwo']);
  const saved = await edit.submit('post:update', { code: 'CHA', category: '', stock: 7 });
  assert.equal([saved.keys, saved.row('CHA').value('category'), saved.row('CHA').value('stock')], [['CHA'], '', '7']);

  const history = await saved.click('get:edit');
  const movements = history.keys.map((key) => history.row(key).values);
  assert.equal(
    movements.map(({ cause, amount, who }) => [cause, amount, who]),
    [
      ['adjustment', '-3', empty.value('user')],
      ['opening', '10', empty.value('user')],
    ],
  );

  const confirm = await saved.click('get:delete');
  assert.equal([confirm.state, confirm.value('code'), await count(app, 'articles')], ['confirm-delete', 'CHA', 1]);
  assert.equal(
    [(await confirm.click('post:delete')).notices, await count(app, 'articles')],
    [['Article CHA was deleted.'], 0],
  );
});

test('the same create sent 20 times at once makes one article and shows all 20 the same success', async () => {
  const app = await start(store);
  const pages = await (await (await backOffice(app)).click('get:add')).submitTogether(20, 'post:create', TEA);
  assert.equal(
    pages.map(({ statuses, keys, notices }) => [statuses, keys, notices]),
    Array(20).fill([[303, 200], ['TEA'], ['Article TEA was added.']]),
  );
  assert.equal([await count(app, 'articles'), await count(app, 'stock_movements')], [1, 1]);
});

test('post:delete with the token of the list page gives 409 and deletes nothing', async () => {
  const { app, list } = await editing();
  const before = await snapshot(app);
  const page = await list.force('post:delete', { id: 1 });
  assert.equal([page.status, page.state, await snapshot(app)], [409, 'invalid-sequence', before]);
});

test('a POST acts on the article that its page showed, whatever it says itself', async () => {
  const { app, list } = await editing();
  const other = await addArticle(app, 'OTHER');
  await (await list.click('get:delete')).force('post:delete', { id: other });
  assert.equal(await app.db.any('select code from articles'), [{ code: 'OTHER' }]);
});

test('every rule is an error on its field, and a code is unique whatever its case', async () => {
  const { list } = await editing();
  const page = await add(list, {
    code: 'x'.repeat(21),
    name: ' ',
    price: '-1',
    stock: '1.5',
    minimumStock: '-1',
    category: 9,
    description: 'a\0',
  });
  assert.equal(Object.keys(page.errors), ['code', 'name', 'price', 'stock', 'minimumStock', 'category', 'description']);
  assert.equal(
    [page.errors.price, (await add(list, { price: '100000000' })).errors.price],
    ['Enter €0.00 or more.', 'Enter €99,999,999.99 or less.'],
  );

  await add(list, { code: 'Écru' });
  for (const code of ['tea', 'éCRU'])
    assert.equal((await add(list, { code })).errors, { code: 'Another article has this code already.' });
  assert.equal(Object.keys((await (await list.click('get:edit')).submit('post:update', { code: 'écru' })).errors), [
    'code',
  ]);
});

test('the database enforces the rules too, and records any change of stock', async () => {
  const { app } = await editing();
  for (const change of [
    'price = -1',
    "price = 'NaN'",
    'stock = -1',
    'minimum_stock = -1',
    "code = ''",
    "name = repeat('x', 101)",
  ]) {
    assert.is((await rejection(app.db.run(`update articles set ${change}`))).reason, 'invalid', change);
  }
  await app.db.run('update articles set stock = 3');
  assert.equal(await unbalanced(app), []);
});

test('search, filters, columns and sorting are all in the address', async () => {
  const app = await start(store, { sample: true });
  const list = await backOffice(app);
  const keys = async (query) => (await list.tab.visitor.open(`/articles?${query}`)).keys;
  assert.equal(await keys('q=CREPE'), ['KIT-305']);
  assert.equal(await keys(`q=${encodeURIComponent('téa-11')}`), ['TEA-110', 'TEA-111', 'TEA-112']);
  for (const q of ['%', '％']) assert.equal(await keys(`q=${encodeURIComponent(q)}`), ['PAN-205']);
  for (const q of ['_', '\\', "'", '$1']) assert.equal(await keys(`q=${encodeURIComponent(q)}`), []);
  assert.equal(await keys('low=true'), ['COF-103', 'KIT-305', 'PAN-206', 'STA-603', 'TEA-112']);
  assert.equal(await keys('priceMin=30&priceMax=40&sort=price&direction=desc'), ['KIT-301', 'KIT-306', 'KIT-302']);
  assert.equal(await keys('stockMin=0&stockMax=3'), ['KIT-305', 'TEA-112']);

  const category = list
    .$('option')
    .filter((_, option) => list.$(option).text() === 'Stationery')
    .attr('value');
  const filtered = await list.submit('get:init', { category, columns: ['price'] });
  const sorted = await filtered.follow('[data-sort=price]');
  assert.equal(
    [sorted.keys, Object.keys(sorted.row('STA-603').values)],
    [
      ['STA-603', 'STA-602', 'STA-604', 'STA-601'],
      ['code', 'price'],
    ],
  );
  assert.is((await sorted.follow('[data-sort=price]')).keys[0], 'STA-601');
  assert.equal(
    (await sorted.submit('get:init', { q: 's' })).keys.slice(0, 2),
    ['STA-603', 'STA-602'],
    'a new search keeps the rest',
  );

  const saved = await (await sorted.click('get:edit', { key: 'STA-603' })).submit('post:update', { price: 99 });
  assert.equal(saved.keys, ['STA-602', 'STA-604', 'STA-601', 'STA-603'], 'and so does an edit');
});

test('a faulty filter is an error on its field, and the other filters still apply', async () => {
  const page = await backOffice(await start(store, { sample: true }), '/articles?q=tea-&priceMin=abc&sort=price;drop');
  assert.equal(
    [page.status, page.state, Object.keys(page.errors).sort(), page.keys.length],
    [422, 'list', ['priceMin', 'sort'], 3],
  );
});

test('paging covers every article once, and a page past the end is the last one', async () => {
  const app = await start(store);
  await app.db.run(
    "insert into articles (code, name, price, stock, minimum_stock) select 'A' || n, 'Same', 1, 0, 0 from generate_series(1, 120) n",
  );
  let page = await backOffice(app, '/articles?sort=name');
  const keys = [...page.keys];
  while (page.$('[rel=next]').length > 0) {
    page = await page.follow('[rel=next]');
    keys.push(...page.keys);
  }
  assert.equal([keys.length, new Set(keys).size, page.value('count')], [120, 120, '120']);
  assert.equal((await page.tab.open('/articles?sort=name&page=2147483647')).keys, page.keys);
});

test('the second of two editors sees their values beside the saved ones, and loses nothing', async () => {
  const { app, open } = await editing();
  const [first, second] = [await open(), await open()];
  await first.submit('post:update', { price: '5.00', description: 'Theirs' });
  const conflict = await second.submit('post:update', { name: 'My name', description: 'Mine' });
  for (const page of [conflict, await conflict.refresh()]) {
    assert.equal(
      [page.state, page.field('name'), page.field('price'), page.field('description')],
      ['conflict', 'My name', '5.00', 'Mine'],
    );
    assert.equal([page.value('name'), page.value('price'), page.value('description')], ['Green tea', '5.00', 'Theirs']);
    assert.equal(
      page
        .$('[data-field]:has(.differs)')
        .toArray()
        .map(({ attribs }) => attribs['data-field']),
      ['description'],
    );
  }
  assert.is((await conflict.submit('post:update', { description: '' })).row('TEA').value('name'), 'My name');
  assert.equal(await app.db.one('select price, description from articles'), { price: '5.00', description: null });
});

test('an error on the form does not hide a conflict', async () => {
  const { open } = await editing();
  const [first, second] = [await open(), await open()];
  await first.submit('post:update', { price: '5.00' });
  const refused = await second.submit('post:update', { name: '' });
  assert.is((await refused.submit('post:update', { name: 'Mine' })).state, 'conflict');
});

test('a form opened before a sale never puts the old stock back', async () => {
  const { app, open } = await editing();
  const [renaming, conflicting] = [await open(), await open()];
  await sell(app, 3);
  assert.is((await renaming.submit('post:update', { name: 'Renamed' })).state, 'list');
  assert.is(await stockOf(app, 'TEA'), 7);

  const conflict = await conflicting.submit('post:update', { price: 9 });
  await sell(app, 1);
  assert.is((await (await conflict.refresh()).submit('post:update')).state, 'list');
  assert.is(await stockOf(app, 'TEA'), 6);

  const counting = await open();
  await sell(app, 1);
  const recount = await counting.submit('post:update', { stock: 20 });
  assert.equal([recount.state, recount.field('stock'), recount.value('stock')], ['conflict', '20', '5']);
  await recount.submit('post:update');
  assert.equal([await stockOf(app, 'TEA'), await unbalanced(app)], [20, []]);
});

test('an article deleted meanwhile is reported as such', async () => {
  const { app, list, open } = await editing();
  const [edit, confirm] = [await open(), await list.click('get:delete')];
  await app.db.run('delete from articles');
  for (const page of [
    await edit.submit('post:update'),
    await edit.submit('post:update', { name: '' }),
    await confirm.click('post:delete'),
    await open(),
  ]) {
    assert.equal([page.state, page.notices], ['list', ['That article has been deleted meanwhile.']]);
  }
});

test('text typed for an article that is deleted meanwhile stays on the page', async () => {
  const { app, open } = await editing();
  const [edit, late] = [await open(), await open()];
  await (await open()).submit('post:update', { price: 7 });
  const conflict = await late.submit('post:update', { description: 'Long work' });
  await app.db.run('delete from articles');
  for (const page of [
    await edit.submit('post:update', { description: 'Long work' }),
    await edit.submit('post:update', { description: 'Long work', price: 'many' }),
    await conflict.submit('post:update'),
  ]) {
    assert.equal([page.status, page.$('h1').text()], [422, 'Your changes were not saved']);
    assert.equal(page.errors, { '': 'That article has been deleted meanwhile.' });
    assert.match(page.field('description'), 'Long work');
    assert.is((await page.click('get:init')).state, 'list');
  }
});

test('each right opens its own part and no other', async () => {
  const { app, list } = await editing();
  const actions = { 'articles.add': 'get:add', 'articles.update': 'get:edit', 'articles.delete': 'get:delete' };
  for (const [right, own] of Object.entries(actions)) {
    const page = await (await signedIn(app, { rights: ['articles.view', right] })).open('/articles');
    assert.equal(
      page.zone('content').actions.filter((name) => !['get:init', 'get:export'].includes(name)),
      [own],
    );
    for (const name of Object.values(actions))
      assert.is((await page.force(name, { id: 1 })).status, name === own ? 200 : 403);
    assert.is((await page.tab.open('/orders')).status, 403);
  }
  assert.is((await app.visitor().open(list.address)).state, 'sign-in');
});

test('in French, labels, errors and numbers are French, both ways', async () => {
  const list = await backOffice(await start(store), '/articles?lang=fr');
  assert.equal((await add(list, { price: '1.234' })).errors, {
    price: '«\u00a01.234\u00a0» peut se lire de deux façons. Écrivez 1234 ou 1,234.',
  });
  const added = await add(list, { price: '1 234,5' });
  assert.equal(
    [added.row('TEA').shown('price'), (await added.click('get:edit')).field('price')],
    ['1\u202f234,50\u00a0€', '1234,50'],
  );
});

test.run();
