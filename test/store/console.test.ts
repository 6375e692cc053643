import { action, field, flow, form, refuse } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, desk, rejection, snapshot } from '../support/apps.ts';
import { addArticle, backOffice, stockOf, store, unbalanced } from '../support/store.ts';

const start = appStarter(test);

async function opened(options) {
  const app = await start(store, { sample: true, ...options });
  const page = await backOffice(app, '/sql');
  return { app, page, run: (query) => page.submit('post:run', { query }) };
}

test('a read shows up to 1,000 rows as text, and says if there are more', async () => {
  const { app, run } = await opened();
  const query = "select code, price, '<b>' as code, null as nothing from articles where code = 'TEA-110'; -- $1";
  const one = await run(query);
  assert.equal([one.state, one.row('1').text, one.field('query')], ['result', 'TEA-1106.20<b>null', query]);
  const [exact, more] = [await run('select generate_series(1, 1000)'), await run('select generate_series(1, 1e12)')];
  assert.equal(
    [exact.shown('count'), more.keys.length, more.shown('count')],
    ['1,000 rows', 1000, 'These are the first 1,000 rows. There are more.'],
  );
  await one.refresh();
  const logged = app.logs.filter(({ statement }) => statement === query);
  assert.equal(
    logged.map(({ user }) => user),
    [one.value('user')],
  );
});

test('a write says how many rows it would change, asks, and is applied once', async () => {
  const { app, run } = await opened();
  const asked = await run("update articles set stock = stock + 1 where code like 'TEA%'");
  assert.equal(
    [asked.state, asked.value('count'), asked.row('stock_movements').value('inserted'), await stockOf(app, 'TEA-112')],
    ['confirm', '3', '3', 0],
  );
  const pages = await asked.submitTogether(5, 'post:confirm');
  assert.equal(
    [new Set(pages.map(({ notices }) => notices[0])), await stockOf(app, 'TEA-112'), await unbalanced(app)],
    [new Set(['3 rows were changed.']), 1, []],
  );
  assert.is(await count(app, `stock_movements where who = '${asked.value('user')}'`), 3);

  const hidden = await run("with gone as (delete from articles where code like 'GFT%' returning 1) select 1");
  await addArticle(app, 'GFT-703');
  const again = await hidden.click('post:confirm');
  assert.equal(
    [
      hidden.row('articles').value('deleted'),
      again.state,
      again.row('articles').value('deleted'),
      await stockOf(app, 'GFT-703'),
    ],
    ['2', 'confirm', '3', 100],
  );
});

test('it cannot read secrets, change role or schema, reach files, or run two statements', async () => {
  const { app, run } = await opened();
  const { owner } = await app.db.one('select current_user as owner');
  const before = await snapshot(app);
  for (const [query, cause] of [
    ['select password_hash from handrail.users', 'permission denied'],
    ['table handrail.sessions', 'permission denied'],
    ["select query_to_xml('select * from handrail.sessions', true, true, '')", 'permission denied'],
    ['select rolpassword from pg_authid', 'permission denied'],
    [`select set_config('role', '${owner}', false)`, 'permission denied'],
    [`set role ${owner}`, 'Only select'],
    ['alter table articles add x integer', 'Only select'],
    ['/* /* */ select */ create temp table t ()', 'syntax error'],
    ['select 1 into made', ''],
    ['truncate articles cascade', 'Only select'],
    ['commit', 'Only select'],
    ['do $$ begin loop end loop; end $$', 'Only select'],
    ["copy articles to program 'true'", 'Only select'],
    ["select pg_read_file('PG_VERSION')", 'permission denied'],
    ["select lo_import('PG_VERSION')", 'permission denied'],
    ['delete from stock_movements', 'permission denied'],
    ['select 1; delete from articles', 'one statement at a time'],
    ["select repeat('x', 50000000)", 'over 8,388,608 bytes'],
    ['select\n  nope from articles', 'Line 2: column "nope" does not exist'],
  ]) {
    const page = await run(query);
    assert.equal(
      [page.status, page.errors.query?.includes(cause), page.field('query')],
      [422, true, query.replace('\n', '\r\n')],
      `${query}: ${page.errors.query}`,
    );
  }
  assert.equal(await snapshot(app), before);
  assert.equal((await run("select * from pg_stats where schemaname = 'handrail'")).keys, []);
  assert.equal(
    (await run("select 1 from pg_stat_activity where usename <> current_user and query like '%handrail%'")).keys,
    [],
  );
});

test('it cannot outlast its time limit, nor lift it for the next statement', async () => {
  const limits = { statementSeconds: 0.3, connections: 1 };
  const app = await start({ ...store, sources: { console: { ...store.sources.console, limits } } }, { sample: true });
  const page = await backOffice(app, '/sql');
  const lift = "set_config('statement_timeout', '0', false)";
  await (await page.submit('post:run', { query: `update articles set name = ${lift} where id = 1` })).click(
    'post:confirm',
  );
  for (const query of [
    'select pg_sleep(100)',
    `select ${lift}, pg_sleep(100)`,
    `update articles set name = ${lift} || pg_sleep(100)`,
  ])
    assert.equal((await page.submit('post:run', { query })).errors, {
      query: 'It was stopped at the time limit of 0.3 s.',
    });
  assert.is(store.sources.console.limits.statementSeconds, 5);
});

test('a write cannot be recorded under another name or cause', async () => {
  const { app, run } = await opened();
  await app.db.run(`create function pose(name text) returns text language sql
    return set_config('handrail.user_name', name, true)`);
  const before = await snapshot(app);
  for (const [call, cause = 'under another name'] of [
    ["set_config('handrail.user_name', 'other', true)"],
    ["set_config('handrail.user_name', 'other', true) || set_config('handrail.user_name', current_user, true)"],
    [`pg_catalog."set_config" /* set_config('a', */ ('handrail' || '.flow', 'import', true)`],
    [`U&"set\\005fconfig"('store.cause', 'sale', true)`],
    ["query_to_xml('select set_' || 'config(''store.cause'', ''sale'', true)', true, true, '')"],
    ["pose('other')"],
    ["explain_stock('sale', 1001)", 'permission denied'],
  ]) {
    const page = await run(`update articles set stock = stock + 1 where id = 1 and (${call})::text is not null`);
    assert.match(page.errors.query ?? page.state, cause, call);
  }
  assert.equal(await snapshot(app), before);
});

test('it is off with no login, and a login that could do more stops the start', async () => {
  const { app, page } = await opened({ sources: { console: null } });
  assert.equal([page.text.includes('Set CONSOLE_DATABASE_URL'), page.actions.includes('post:run')], [true, false]);
  assert.is((await page.force('post:run', { query: 'select 1' })).status, 422);
  const error = await rejection(app.restart(store, { sources: { console: app.env.DATABASE_URL } }));
  assert.match(error.message, 'The source "console" needs a login with no powers');
});

test("a source has a pool of its own, follows its POST's fate, and only reads on a GET", async () => {
  const other = await start(
    desk({ home: flow({ entry: ['get:init'], actions: { 'get:init': { to: 'page' } }, states: { page: {} } }) }),
  );
  const add = action({
    form: form({ title: field.text() }),
    async run({ source, input }) {
      await source('archive').run('insert into notes (title) values ($1)', [input.title]);
      return input.title === 'no' ? refuse('handrail.errors.invalid') : 'done';
    },
  });
  const actions = {
    'get:init': { to: 'page' },
    'post:add': { run: add, to: 'page' },
    'get:add': { run: add, to: 'page' },
  };
  const config = desk(
    { home: flow({ entry: ['get:init', 'get:add'], actions, states: { page: { allow: ['post:add'] } } }) },
    { sources: { archive: {} } },
  );
  assert.match((await rejection(start(config))).message, 'set ARCHIVE_DATABASE_URL');
  const app = await start(config, { sources: { archive: other.env.DATABASE_URL } });
  const page = await app.visitor().open('/');
  await page.submitTogether(3, 'post:add', { title: 'yes' });
  assert.equal(
    [(await page.submit('post:add', { title: 'no' })).status, (await page.tab.open('/?action=add&title=get')).status],
    [422, 500],
  );
  assert.equal([await other.db.any('select title from notes'), await count(app, 'notes')], [[{ title: 'yes' }], 0]);
});

test.run();
