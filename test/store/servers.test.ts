// The store on servers that are set up otherwise than the embedded one.

import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { migrate, readSchema } from '../../controller/database/migrate.ts';
import { withPool } from '../../controller/database/pool.ts';
import { createDatabase } from '../../controller/testing/databases.ts';
import { appStarter, count } from '../support/apps.ts';
import { PGBOUNCER, startPgBouncer } from '../support/pgbouncer.ts';
import { ROOT, sandbox } from '../support/processes.ts';
import { backOffice, stockOf, store } from '../support/store.ts';

const { folder } = sandbox(test);
const start = appStarter(test);

const LEFT = `select
  (select count(*) from pg_prepared_statements) as prepared,
  (select count(*) from pg_locks where locktype = 'advisory' and pid = pg_backend_pid()) as locks,
  (select count(*) from pg_class where relnamespace = pg_my_temp_schema()) as tables,
  (select count(*) from pg_listening_channels()) as channels,
  (select count(*) from pg_settings where name = 'work_mem' and source = 'session') as settings`;
const NOTHING = { prepared: 0, locks: 0, tables: 0, channels: 0, settings: 0 };
const leftAt = (url) => withPool(url, (pool) => pool.reader.one(LEFT));

(PGBOUNCER ? test : test.skip)('the console leaves nothing on a pooled connection (needs pgbouncer)', async () => {
  const app = await start(store, { sample: true });
  const { role } = await app.db.one(
    `select rolname as role from pg_roles where rolname = current_database() || '_console'`,
  );
  await app.db.run(`create function listen() returns text language plpgsql as 'begin listen news; return 1; end'`);
  await app.db.run("alter role $1:name password 'pooled'", [role]);
  const direct = app.env.DATABASE_URL.replace(/\/\/([^/?]*@)?/, `//${role}:pooled@`);
  const bouncer = await startPgBouncer(folder(), [direct], 1);
  try {
    const [url] = bouncer.urls;
    await app.restart(store, { sources: { console: url } });
    const page = await backOffice(app, '/sql');
    const traces = "concat(pg_advisory_lock(1), set_config('work_mem', '1MB', false), listen())";
    for (const [query, state] of [
      ['select 1', 'result'],
      [`select ${traces}`, 'result'],
      [`select ${traces}, set_config('datestyle', 'SQL', false), 1 / (random() * 0)::int`, 'query'],
      ['select 1 into temp made', 'done'],
      [`update articles set stock = 7 where code = 'TEA-112' and ${traces} <> ''`, 'done'],
    ]) {
      const shown = await page.submit('post:run', { query });
      const last = shown.state === 'confirm' ? await shown.click('post:confirm') : shown;
      assert.equal([last.state, await leftAt(url)], [state, NOTHING], query);
    }
    assert.is(await stockOf(app, 'TEA-112'), 7);
  } finally {
    bouncer.stop();
  }
});

(PGBOUNCER ? test : test.skip)('a migration leaves nothing on a pooled connection (needs pgbouncer)', async () => {
  const database = await createDatabase({ migrations: [], sample: undefined });
  const bouncer = await startPgBouncer(folder(), [database.url], 1);
  try {
    const sql =
      "set work_mem = '1MB'; create temp table t (); prepare p as select; select pg_advisory_lock(1); listen news";
    await migrate(bouncer.urls[0], { migrations: [{ id: 'a', file: 'a', sql, checksum: 'a' }] });
    assert.equal(await leftAt(bouncer.urls[0]), NOTHING);
  } finally {
    bouncer.stop();
    await database.drop();
  }
});

test('it migrates and keeps its history in another schema, with pg_trgm off the search path', async () => {
  const database = await createDatabase({ migrations: [], sample: undefined });
  await withPool(database.url, (pool) =>
    pool.writer.run(`create schema shop; create schema extras; create extension pg_trgm schema extras;
      alter database ${new URL(database.url).pathname.slice(1)} set search_path = shop`),
  );
  await migrate(database.url, readSchema(ROOT, true));
  await withPool(database.url, async ({ writer: db }) => {
    await db.run("update articles set stock = stock + 1 where code = 'TEA-112'");
    assert.is(await count({ db }, "shop.stock_movements where cause = 'adjustment'"), 1);
  });
  await database.drop();
});

test.run();
