// Whatever the server, a pooler or a host application has been set to.

import pgPromise from 'pg-promise';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { literalOf } from '../../../controller/database/call.ts';
import { bound } from '../../../controller/database/db.ts';
import { startScratch } from '../../../controller/database/embedded/launch.ts';
import { migrate, readSchema } from '../../../controller/database/migrate.ts';
import { Pool, withPool } from '../../../controller/database/pool.ts';
import { inTransaction } from '../../../controller/database/transaction.ts';
import { rejection, times } from '../../support/apps.ts';
import { PGBOUNCER, startPgBouncer } from '../../support/pgbouncer.ts';
import { ROOT, sandbox, until } from '../../support/processes.ts';

const { folder } = sandbox(test);
const closers = [];
let server;
let databases = 0;
const asSuperuser = (sql) => withPool(server.superuserUrl, (pool) => pool.command(sql));

test.before(async () => {
  server = await startScratch();
});
test.after.each(async () => {
  for (const close of closers.splice(0).reverse()) await close();
});
test.after(() => server.stop());

async function createDatabase(settings = {}) {
  const name = `test_${++databases}`;
  await asSuperuser(`create database ${name} owner application`);
  for (const [setting, value] of Object.entries(settings))
    await asSuperuser(`alter database ${name} set ${setting} = '${value}'`);
  return { name, url: server.url.replace('/application?', `/${name}?`) };
}

function poolAt(url, connections = 1) {
  const pool = new Pool(url, { connections, connectionSeconds: 5, statementSeconds: 5 });
  closers.push(() => pool.close());
  return pool;
}

async function pooled(url) {
  const bouncer = await startPgBouncer(folder(), [url], 1);
  closers.push(bouncer.stop);
  return bouncer.urls[0];
}

/** Changes the whole server while connections are open. */
async function reconfigure(setting, value) {
  const change = async (sql, holds) => {
    await asSuperuser(sql);
    await asSuperuser('select pg_reload_conf()');
    const source = `select from pg_settings where name = '${setting}' and reset_val = '${value}'`;
    await until(async () => (await asSuperuser(source)).rowCount === Number(holds), 'the server has reloaded');
  };
  await change(`alter system set ${setting} = '${value}'`, true);
  const undo = () => change(`alter system reset ${setting}`, false);
  closers.push(undo);
  return undo;
}

function eachRoute(title, check) {
  test(title, () => check((url) => url));
  (PGBOUNCER ? test : test.skip)(`${title}, through PgBouncer (needs pgbouncer)`, () => check(pooled));
}

/** The row of a query, by every way that there is to send one. */
async function everyWay(pool, sql, values) {
  const rows = [
    await pool.reader.one(sql, values),
    await pool.writer.one(sql, values),
    await pool.writer.atomically((db) => db.one(sql, values)),
    await pool.writer.atomically((db) => db.run('select').then(() => db.one(sql, values))),
    await pool.writer.one(sql, bound(...(values ?? []))),
  ];
  for await (const [row] of pool.reader.batches(sql, values)) rows.push(row);
  return rows;
}

const TYPED = "ソ\\' as text, 1 as injected -- \\n";
const ECHO = 'select $1::text as text';

async function assertTextStaysText(pool) {
  assert.equal(await everyWay(pool, ECHO, [TYPED]), Array(6).fill({ text: TYPED }));
  assert.is((await pool.execute(`select ${literalOf(TYPED)} as text`)).rows[0].text, TYPED);
  assert.equal(await pool.reader.one("select '$1#' as text", [TYPED]), { text: TYPED });
}

eachRoute('text stays text whatever the database says of quotes', async (route) => {
  const database = await createDatabase({
    standard_conforming_strings: 'off',
    backslash_quote: 'on',
    client_encoding: 'SJIS',
  });
  const url = await route(database.url);
  await assertTextStaysText(poolAt(url));
  const sql = "create table paths as select 'C:\\new' as path";
  await migrate(url, { migrations: [{ id: 'a', file: 'a', sql, checksum: 'a' }] });
  assert.equal(await poolAt(url).reader.one('table paths'), { path: 'C:\\new' });
});

eachRoute('text stays text when the server or a statement changes the quotes meanwhile', async (route) => {
  const pool = poolAt(await route((await createDatabase()).url));
  for (const change of ['set standard_conforming_strings = off', "set client_encoding = 'SJIS'"]) {
    const row = await pool.writer.atomically((db) => db.run(change).then(() => db.one(ECHO, [TYPED])));
    assert.equal(row, { text: TYPED });
    await pool.writer.run(change);
    await assertTextStaysText(pool);
  }
  const fresh = poolAt(await route((await createDatabase()).url));
  await fresh.reader.run('select');
  await reconfigure('standard_conforming_strings', 'off');
  await assertTextStaysText(fresh);
});

const VALUES = `select date '1984-01-13' as day, array[date '1984-01-13'] as days, timestamptz '1884-01-13 10:00Z' as moment,
  (interval '1 day 2 hours')::text as span, 0.1::float8 + 0.2 as float, decode('00ff', 'hex')::text as bytes,
  0.10 as exact, array[0.10, 12345678901234567890.1, null] as exacts, array[9007199254740993] as bigs, 1 as one,
  '{null}'::text[] as nothing, '{"a":1}'::json as json, current_setting('transaction_isolation') as isolation`;
const EXPECTED = {
  ...{ day: '1984-01-13', days: ['1984-01-13'], moment: new Date('1884-01-13T10:00Z'), span: '1 day 02:00:00' },
  ...{ float: 0.1 + 0.2, bytes: '\\x00ff', exact: '0.10', exacts: ['0.10', '12345678901234567890.1', null] },
  ...{ bigs: ['9007199254740993'], one: 1, nothing: [null], json: { a: 1 }, isolation: 'read committed' },
};
const UNUSUAL = {
  ...{ DateStyle: 'SQL, DMY', IntervalStyle: 'iso_8601', TimeZone: 'Asia/Kathmandu', extra_float_digits: '-10' },
  ...{ bytea_output: 'escape', array_nulls: 'off', default_transaction_isolation: 'serializable' },
};

eachRoute("results do not depend on the database's formats or isolation", async (route) => {
  const pool = poolAt(await route((await createDatabase(UNUSUAL)).url));
  assert.equal(await everyWay(pool, VALUES), Array(6).fill(EXPECTED));
  assert.is((await pool.execute('show transaction_isolation')).rows[0].transaction_isolation, 'read committed');
});

(PGBOUNCER ? test : test.skip)("a pooler's next client finds its own settings (needs pgbouncer)", async () => {
  const url = await pooled((await createDatabase(UNUSUAL)).url);
  await everyWay(poolAt(url), VALUES);
  const { rows } = await poolAt(url).command(`select name from pg_settings where source = 'session'
    and name not in ('application_name', 'client_encoding') and name !~ '^transaction_'`);
  assert.equal(rows, []);
});

test("results do not depend on a host's use of the driver, which is left as it is", async () => {
  const { url } = await createDatabase();
  const { types, defaults } = pgPromise({ noWarnings: true }).pg;
  const [parsers, before] = [
    [23, 114, 1016, 1184, 1700].map((oid) => [oid, types.getTypeParser(oid)]),
    { ...defaults },
  ];
  closers.push(() => {
    for (const [oid, parser] of parsers) types.setTypeParser(oid, parser);
    for (const name of ['binary', 'options', 'query_timeout']) defaults[name] = before[name];
  });
  for (const [oid] of parsers) types.setTypeParser(oid, () => 'the host');
  Object.assign(defaults, { binary: true, options: '-c default_transaction_read_only=on', query_timeout: 1 });
  assert.equal(await everyWay(poolAt(url), VALUES), Array(6).fill(EXPECTED));
  await withPool(url, (pool) => pool.writer.run('create table made (); select pg_sleep(0.02)'));
  assert.is(types.getTypeParser(1700)('1'), 'the host');
});

eachRoute('a server that turns read-only is unavailable for writes, and serves again once it is not', async (route) => {
  const { name, url } = await createDatabase();
  await withPool(url, (pool) => pool.writer.run('create table marks ()'));
  await asSuperuser(`alter database ${name} set default_transaction_read_only = on`);
  const pool = poolAt(await route(url), 3);
  const MARK = 'insert into marks default values';
  const writes = [
    () => pool.writer.run(MARK),
    () => pool.writer.run(MARK, bound()),
    () => pool.writer.atomically((db) => db.run(MARK)),
    () => inTransaction(pool, (transaction) => transaction.commit([{ text: MARK }])),
    () =>
      inTransaction(pool, async (transaction) => {
        transaction.defer(MARK);
        await transaction.db.run('select');
        await transaction.commit();
      }),
  ];
  for (const write of [() => pool.checkHealth(), ...writes])
    assert.is((await rejection(write())).reason, 'unavailable');
  await times(3, () => pool.reader.run('select pg_sleep(0.02)'));
  // Open connections keep the setting, as they would stay with the old server after a failover.
  await asSuperuser(`alter database ${name} reset default_transaction_read_only`);
  assert.is((await rejection(writes[0]())).reason, 'unavailable');
  await Promise.all([...writes.map((write) => write()), pool.checkHealth()]);
  assert.is((await rejection(pool.reader.run(MARK))).reason, 'read-only');
  assert.equal(await pool.reader.one('select count(*) from marks'), { count: 5 });
});

test('a new embedded database sorts text as people do, and folds it as before', async () => {
  const { url } = await createDatabase();
  await migrate(url, readSchema(ROOT, true));
  const { reader } = poolAt(url);
  assert.equal(
    await reader.one(`select array(select unnest(array['Zoe', 'Émile', 'Bob', 'adam']) order by 1) as names,
      handrail.fold('ÉTÉ Œuf ΟΔΟΣ İz Straße') as folded, lower('ÉMILE') as key`),
    { names: ['adam', 'Bob', 'Émile', 'Zoe'], folded: 'ete oeuf οδοσ iz strasse', key: 'émile' },
  );
});

test('slow readers of cursors leave connections for everyone else, and take turns', async () => {
  const pool = poolAt((await createDatabase()).url, 2);
  const open = () => pool.reader.batches('select generate_series(1, 3000) as n')[Symbol.asyncIterator]();
  const [first, second] = [open(), open()];
  await first.next();
  const waiting = second.next();
  assert.equal(await pool.reader.one('select 1 as n'), { n: 1 });
  assert.equal(await pool.reader.one('select 2 as n'), { n: 2 });
  await first.return();
  assert.is((await waiting).value.length, 1000);
  await second.return();
});

test.run();
