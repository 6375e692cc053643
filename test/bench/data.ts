// The store's data at scale: saving, importing, exporting and listing.
import { startApp } from 'koa-handrail/testing';
import pgPromise from 'pg-promise';
import store from '../../config.ts';
import { Visitor } from '../../controller/testing/visitor.ts';
import { articles, categories } from '../../db/tables.ts';
import { cookieOf } from '../support/faults.ts';
import { ROOT } from '../support/processes.ts';
import { csv } from '../support/store.ts';
import { ADMIN_PASSWORD } from './cases/store.ts';
import { median, rounded } from './stage.ts';

async function timed(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

function expect(actual, expected, what) {
  if (actual !== expected) throw new Error(`Expected ${expected} ${what}, and found ${actual}`);
}

/** The median time of each contestant, taking turns, after a round that does not count. */
async function alternating(rounds, contestants) {
  const times = Object.keys(contestants).map(() => []);
  for (let round = 0; round <= rounds; round++)
    for (const [index, measure] of Object.values(contestants).entries()) times[index].push(await measure());
  return Object.fromEntries(Object.keys(contestants).map((name, index) => [name, median(times[index].slice(1))]));
}

const withRatios = (times) =>
  Object.fromEntries(
    Object.entries(times).map(([name, ms]) => [
      name,
      { ms: rounded(ms, 0), '÷ first': rounded(ms / Object.values(times)[0], 1) },
    ]),
  );

async function saving(stage) {
  process.env.DATABASE_URL = stage.superuserUrl;
  const app = await startApp(store);
  const byHand = pgPromise()(app.env.DATABASE_URL);
  const rows = Array.from({ length: 2500 }, (_, index) => ({
    name: `Category ${index}`,
    articles: ['A', 'B'].map((letter) => ({
      code: letter + index,
      name: `Article ${letter}${index}`,
      price: '9.99',
      stock: 5,
    })),
  }));
  const measure = (save) => async () => {
    await app.db.run('truncate categories cascade');
    const ms = await timed(save);
    expect(
      (await app.db.one('select count(*) from articles join categories c on c.id = category_id')).count,
      5000,
      'articles',
    );
    return ms;
  };
  const times = await alternating(5, {
    'table.save': measure(() => categories.save(app.context(), rows, { with: { articles } })),
    'row by row: table.add, in one transaction': measure(() =>
      app.db.atomically(async (db) => {
        const context = { ...app.context(), db };
        for (const { name, articles: own } of rows) {
          const { id } = await categories.add(context, { name });
          for (const article of own) await articles.add(context, { ...article, category: id });
        }
      }),
    ),
    'row by row: bare inserts, in one transaction': measure(() =>
      byHand.tx(async (db) => {
        for (const category of rows) {
          const { id } = await db.one('insert into categories (name) values ($1) returning id', [category.name]);
          for (const article of category.articles) {
            await db.one(
              `insert into articles (code, name, price, stock, minimum_stock, category_id)
               values ($(code), $(name), $(price), $(stock), 0, $(id)) returning id`,
              { ...article, id },
            );
          }
        }
      }),
    ),
  });
  await byHand.$pool.end();
  await app.close();
  // The testing kit drops its template then, and by then this server is gone.
  await Promise.all(process.listeners('beforeExit').map((listener) => listener(0)));
  return withRatios(times);
}

async function openStore(stage) {
  const database = await stage.database();
  const server = await stage.handrail(ROOT, database, { ADMIN_PASSWORD });
  const visitor = new Visitor(() => server.url);
  await (await visitor.open('/account')).submit('post:sign-in', { login: 'admin', password: ADMIN_PASSWORD });
  return { ...database, server, visitor };
}

async function importing(stage) {
  const { db, visitor, server } = await openStore(stage);
  const measure = (count) => async () => {
    const lines = Array.from(
      { length: count },
      (_, n) => `C${n},Article ${n},${(n % 9000) / 100},${n % 50},Category ${n % 40}`,
    );
    const file = csv(`code,name,price,stock,category\n${lines.join('\n')}`);
    await db.run('truncate categories cascade');
    const form = await visitor.open('/import');
    const ms = await timed(async () => (await form.submit('post:upload', { file })).submit('post:confirm'));
    expect((await db.one('select count(*) from articles')).count, count, 'articles');
    return ms;
  };
  const times = await alternating(3, { '10,000 rows': measure(10_000), '100,000 rows': measure(100_000) });
  await server.stop();
  return withRatios(times);
}

async function stocked(stage, count) {
  const shop = await openStore(stage);
  // The same twenty articles match the search, whatever the size.
  await shop.db.run(`
    insert into categories (name) select 'Category ' || n from generate_series(1, 40) n;
    insert into articles (code, name, price, stock, minimum_stock, category_id)
    select 'C' || n, case when n % ${count / 20} = 0 then 'Zanzibar clove ' else 'Article ' end || left(md5(n::text), 10),
      n % 9000 / 100.0, n % 50, 5, 1 + n % 40
    from generate_series(1, ${count}) n`);
  await shop.pool.command('vacuum analyze');
  return { ...shop, count };
}

async function listing(shops) {
  const pages = {
    'first page': async () => '/articles',
    // A page from the middle, as Next leads to it.
    'deep page': async ({ db, count }) => {
      const { code, id } = await db.one(`select code, id from articles order by code, id offset ${count / 2} limit 1`);
      return `/articles?page=${Buffer.from(JSON.stringify(['code', true, count / 100 + 1, code, id])).toString('base64url')}`;
    },
    'last page': async () => '/articles?page=last',
    'selective search': async () => '/articles?q=zanzibar',
  };
  const table = {};
  for (const [name, addressIn] of Object.entries(pages)) {
    const contestants = {};
    for (const shop of shops) {
      const address = await addressIn(shop);
      const { keys } = await shop.visitor.open(address);
      expect(keys.length, name.includes('search') ? 20 : 50, `rows on the ${name}`);
      if (name !== 'first page') expect(keys.includes('C1'), false, `for the first article being on the ${name}`);
      contestants[shop.count] = () => timed(() => shop.visitor.fetch({ method: 'GET', address }));
    }
    const [small, large] = Object.values(await alternating(31, contestants));
    table[name] = {
      'ms at 100,000': rounded(small, 1),
      'ms at 1,000,000': rounded(large, 1),
      ratio: rounded(large / small),
    };
  }
  return table;
}

/** The most that is alive at any of the moments when the download is sampled. */
async function exporting(shops) {
  const table = {};
  for (const format of ['csv', 'xlsx']) {
    for (const { visitor, server, count } of shops) {
      const link = (await visitor.open('/articles')).$(`a[data-format="${format}"]`).attr('href');
      const cookie = cookieOf(visitor);
      const before = (await server.memory()).live;
      let [most, bytes, sampled] = [before, 0, 0];
      for await (const chunk of (await fetch(server.url + link, { headers: { cookie } })).body) {
        bytes += chunk.length;
        if (performance.now() - sampled < 200) continue;
        most = Math.max(most, (await server.memory()).live);
        sampled = performance.now();
      }
      table[`${format}, ${count.toLocaleString('en')} rows`] = {
        'file MB': rounded(bytes / 1e6, 1),
        'extra live MB': rounded(most - before, 1),
      };
    }
  }
  return table;
}

export async function* dataBenchmark(stage) {
  yield ['Saving 2,500 categories with 5,000 articles', await saving(stage)];
  yield ['Importing, from upload to confirmed', await importing(stage)];
  const shops = [await stocked(stage, 100_000), await stocked(stage, 1_000_000)];
  await stage.settle();
  yield ['The list of articles', await listing(shops)];
  yield ['Exporting', await exporting(shops)];
}
