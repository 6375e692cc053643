import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, signedIn, snapshot } from '../support/apps.ts';
import { addArticle, csv, stockOf, store, storedArticles, unbalanced, upload } from '../support/store.ts';

const start = appStarter(test);
const counts = ({ values }) => [values.new, values.changed, values.unchanged, values.faulty].map(Number);

async function stocked() {
  const app = await start(store);
  for (const code of ['A', 'B']) await addArticle(app, code, { price: 1, stock: 5, minimum: 2 });
  return { app, visitor: await signedIn(app) };
}

test('the preview shows what would happen, and 10 confirmations do it once', async () => {
  const { app, visitor } = await stocked();
  const before = await storedArticles(app);
  const preview = await upload(
    visitor,
    csv('code,name,price,stock,category,colour\na,Article A,2,8,Tea,red\nB,Article B,1.0,5,,\nC,New,3,4,TEA,'),
  );
  assert.equal([counts(preview), preview.keys, await storedArticles(app)], [[1, 1, 1, 0], ['A', 'C', 'B'], before]);
  assert.equal(preview.row('A').values, {
    code: 'A',
    line: '2',
    status: 'changed',
    'was-category': '',
    category: 'Tea',
    'was-price': '1.00',
    price: '2.00',
    'was-stock': '5',
    stock: '8',
  });
  assert.equal(
    [preview.value('ignored'), preview.value('created-category')],
    ['Ignored in the file: colour.', 'Category, 1 to be created: Tea.'],
  );

  const pages = await preview.submitTogether(10, 'post:confirm');
  assert.equal(new Set(pages.map(({ state, values }) => state + values.new + values.changed)), new Set(['done11']));
  assert.equal(await storedArticles(app), [
    { ...before[0], price: '2.00', stock: 8, category: 'Tea' },
    before[1],
    { code: 'C', name: 'New', category: 'Tea', price: '3.00', stock: 4, minimumStock: 0, description: null },
  ]);
  assert.equal(
    await app.db.any("select amount, who from stock_movements where cause = 'import' order by id"),
    [3, 4].map((amount) => ({ amount, who: preview.value('user') })),
  );
});

test('with a faulty row nothing can be confirmed, in either language', async () => {
  const { app, visitor } = await stocked();
  const preview = await upload(visitor, csv('code,price\nA,2\nB,x\nC,1'));
  assert.equal(
    [counts(preview), preview.zone('faults').keys],
    [
      [0, 1, 0, 2],
      ['3', '4', '4'],
    ],
  );
  assert.is((await preview.follow('[hreflang=fr]')).row('3').value('column'), 'Prix');
  const before = await snapshot(app);
  assert.equal([(await preview.force('post:confirm')).status, await snapshot(app)], [422, before]);
});

test('columns are asked for only when the headers cannot be matched', async () => {
  const { app, visitor } = await stocked();
  for (const text of [
    'Thing,Cost\nA,7',
    'code,price,prix\nA,7,8',
    'code,Wording,price,stock\nC,New,1,1',
    'code,Price ($)\nA,7',
  ])
    assert.is((await upload(visitor, csv(text))).state, 'columns', text);
  const columns = await upload(visitor, csv('A;7\nB;8'));
  assert.equal(
    [
      Object.keys((await columns.submit('post:columns')).errors),
      Object.keys((await columns.submit('post:columns', { code: 0, price: 0 })).errors),
    ],
    [['code'], ['price']],
  );
  const partial = await columns.submit('post:columns', { code: 0, price: 1 });
  const again = await partial.click('post:rematch');
  assert.equal([counts(partial), again.field('price')], [[0, 1, 0, 0], '1']);
  await (await again.submit('post:columns', { headless: true })).click('post:confirm');
  assert.equal(
    (await storedArticles(app)).map(({ price, stock }) => [price, stock]),
    [
      ['7.00', 5],
      ['8.00', 5],
    ],
  );
});

test('a sale after the preview is kept, or sends the import back to its preview', async () => {
  const { app, visitor } = await stocked();
  const [prices, stocks] = [
    await upload(visitor, csv('code,price\nA,2')),
    await upload(visitor, csv('code,stock\nA,5\nB,6')),
  ];
  await app.db.run("update articles set stock = 3 where code = 'A'");
  assert.equal([(await prices.click('post:confirm')).state, await stockOf(app, 'A')], ['done', 3]);
  const again = await stocks.click('post:confirm');
  assert.equal(
    [again.state, again.notices.length, counts(again), await stockOf(app, 'B')],
    ['preview', 1, [0, 2, 0, 0], 5],
  );
  assert.equal(
    [(await again.click('post:confirm')).state, await stockOf(app, 'A'), await unbalanced(app)],
    ['done', 5, []],
  );
});

test('a row that the database refuses undoes the whole import, and is named', async () => {
  const { app, visitor } = await stocked();
  await app.db.run('alter table articles add constraint cheap check (price < 100)');
  const before = await storedArticles(app);
  const page = await (
    await upload(visitor, csv('code,name,price,stock,category\nA,Ay,2,1,Tea\nC,Sea,1,1,\nD,Dee,100,1,'))
  ).click('post:confirm');
  assert.equal(
    [page.errors[''], await storedArticles(app), await count(app, 'categories')],
    ['Nothing was imported. Line 4, D: The database does not accept this (rule cheap).', before, 0],
  );
});

test('an unknown category is a fault for someone who may not add one', async () => {
  const { app } = await stocked();
  const page = await upload(
    await signedIn(app, { rights: ['articles.add', 'articles.update'] }),
    csv('code,category\nA,Tea'),
  );
  assert.equal(page.row('2').values, { line: '2', column: 'Category', text: 'Tea', error: 'Nothing has that name.' });
});

test.run();
