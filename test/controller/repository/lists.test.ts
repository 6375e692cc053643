import { field, form, table } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { articles, categories } from '../../../db/tables.ts';
import { appStarter, rejection } from '../../support/apps.ts';
import { addArticle, backOffice, store } from '../../support/store.ts';

const start = appStarter(test);

const fill = (app, rows) =>
  app.db.run(
    `insert into categories (name) select 'Category ' || n from generate_series(1, 3) n;
     insert into articles (code, name, price, stock, minimum_stock, category_id, description)
     select 'A' || n, 'Name ' || n % 4, n % 5, 0, 0, nullif(n % 4, 0), nullif(n % 3, 0) from generate_series(1, $1) n`,
    [rows],
  );

/** Counts the statements that go through a `Db`. */
function counting(db, counter = { count: 0 }) {
  const counted =
    (name) =>
    (...args) => {
      counter.count++;
      return db[name](...args);
    };
  const methods = Object.fromEntries(['any', 'one', 'oneOrNone', 'run'].map((name) => [name, counted(name)]));
  return { ...db, ...methods, counter, atomically: (work) => db.atomically((inner) => work(counting(inner, counter))) };
}

test('paging forwards and backwards meets every row once, in any order, with ties and empty values', async () => {
  const app = await start(store);
  await fill(app, 23);
  for (const sort of ['code', 'name', 'price', 'category', 'description']) {
    for (const direction of ['asc', 'desc']) {
      const all = (await articles.list(app.db, { sort, direction })).rows.map(({ id }) => id);
      const walk = async (page, step) => {
        const found = await articles.list(app.db, { sort, direction, size: 5, page });
        return [[found.number, found.rows.map(({ id }) => id)], ...(found[step] ? await walk(found[step], step) : [])];
      };
      const pages = [1, 2, 3, 4, 5].map((number) => [number, all.slice(number * 5 - 5, number * 5)]);
      assert.equal(
        [await walk('1', 'next'), (await walk('last', 'previous')).reverse()],
        [pages, pages],
        `${sort} ${direction}`,
      );
    }
  }
});

test('rows added before a page do not shift the next one, and a page that is gone gives the nearest', async () => {
  const app = await start(store);
  await fill(app, 4);
  const codes = async (query) => (await articles.list(app.db, { size: 2, ...query })).rows.map(({ code }) => code);
  const { next } = await articles.list(app.db, { size: 2 });
  await addArticle(app, 'A0');
  assert.equal(await codes({ page: next }), ['A3', 'A4']);
  const forged = Buffer.from(JSON.stringify(['price', true, 2, "'); drop", 1])).toString('base64url');
  for (const query of [
    { page: 'junk' },
    { page: next, sort: 'stock', direction: 'asc' },
    { page: forged, sort: 'price' },
  ])
    assert.is((await articles.list(app.db, query)).number, 1);
  await app.db.run("delete from articles where code > 'A2'");
  assert.equal(await codes({ page: next }), ['A2']);
});

test('counting stops at 10,000 and says so, and the last page is still the last', async () => {
  const app = await start(store);
  await fill(app, 10_001);
  const list = await backOffice(app);
  const last = await list.follow('[data-page=last]');
  assert.equal(
    [list.shown('count'), last.keys.at(-1), last.$('[rel=next]').length],
    ['More than 10,000 articles', 'A9999', 0],
  );
  assert.is((await (await last.follow('[rel=prev]')).follow('[rel=next]')).keys.join(), last.keys.join());
});

test('the number of statements does not grow with the rows', async () => {
  const app = await start(store);
  const statements = async (size) => {
    const db = counting(app.db);
    const rows = Array.from({ length: size }, (_, index) => `${size}-${index}`).map((name) => ({
      name,
      articles: [{ code: name, name, price: '1', stock: 1 }],
    }));
    const saved = await categories.save({ ...app.context(), db }, rows, { with: { articles } });
    const read = await categories.find(
      db,
      saved.map(({ id }) => id),
      { with: { articles } },
    );
    await articles.save(
      { ...app.context(), db },
      read.map(({ articles: [row] }) => ({ ...row, stock: 2 })),
    );
    await articles.list(db, { size: 1000, with: { category: categories } });
    await articles.remove(
      db,
      read.map(({ articles: [{ id }] }) => ({ id })),
    );
    return db.counter.count;
  };
  assert.equal([await statements(2), await statements(400)], [10, 10]);
});

test('a name that the table does not declare never reaches SQL', async () => {
  const { db } = await start(store);
  for (const query of [
    { sort: 'price; drop table articles' },
    { where: { 'true or code': 1 } },
    { sort: 'constructor' },
  ])
    assert.match((await rejection(articles.list(db, query))).message, 'The table "articles" has no field');
  assert.throws(
    () => table({ name: 'notes', form: form({ title: field.text() }), key: 'titel' }),
    /Did you mean "title"/,
  );
});

test('a failed save inside an action is undone alone, and batches see one moment', async () => {
  const app = await start(store);
  await fill(app, 1500);
  await app.db.atomically(async (db) => {
    await db.run("insert into categories (name) values ('Kept')");
    await rejection(categories.save({ ...app.context(), db }, [{ name: 'Undone' }, { name: 'kept' }]));
  });
  assert.equal(await app.db.any('select name from categories where id > 3'), [{ name: 'Kept' }]);
  const sizes = [];
  for await (const rows of app.db.batches('select id from articles'))
    sizes.push([rows.length, await app.db.run('delete from articles')]);
  assert.equal(sizes, [
    [1000, 1500],
    [500, 0],
  ]);
});

test.run();
