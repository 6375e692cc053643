import { DatabaseError, flow } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { bound, formatSql } from '../../../controller/database/db.ts';
import { classify } from '../../../controller/database/errors.ts';
import { Pool } from '../../../controller/database/pool.ts';
import { inTransaction } from '../../../controller/database/transaction.ts';
import { appStarter, desk, rejection } from '../../support/apps.ts';

const start = appStarter(test);
const config = desk({ home: flow({ entry: ['get:init'], actions: { 'get:init': { to: 'a' } }, states: { a: {} } }) });
const LIMITS = { connections: 1, connectionSeconds: 2, statementSeconds: 5 };

async function transact(work) {
  const app = await start(config);
  const pool = new Pool(app.env.DATABASE_URL, LIMITS);
  await inTransaction(pool, work).finally(() => pool.close());
  return (await app.db.any('select title from notes order by id')).map(({ title }) => title);
}
const add = (db, title) => db.run('insert into notes (title) values ($1)', [title]);

test('errors are classified by cause, and name their constraint', async () => {
  const { db } = await start(config);
  await db.run("insert into shelves values (1); insert into notes (title, shelf) values ('a', 1)");
  const cases = [
    [() => add(db, 'a'), 'duplicate', 'notes_title_key'],
    [() => db.run('update notes set shelf = 2'), 'missing-reference', 'notes_shelf_fkey'],
    [() => db.run('delete from shelves'), 'still-referenced', 'notes_shelf_fkey'],
    [() => db.run('update notes set version = 0'), 'invalid', 'notes_version_check'],
    [() => add(db, 'a\0b'), 'invalid', undefined],
    [() => db.versioned('update notes set version = 3 where version = 2 returning id'), 'stale', undefined],
    [() => db.one('select from notes where false'), 'other', undefined],
    [() => db.oneOrNone('select generate_series(1, 2)'), 'other', undefined],
    [() => db.any('selct'), 'other', undefined],
  ];
  for (const [query, reason, constraint] of cases) {
    const error = await rejection(query());
    assert.instance(error, DatabaseError);
    assert.equal([error.reason, error.constraint], [reason, constraint]);
  }
});

test('a server that is not there is unavailable', async () => {
  const pool = new Pool('postgresql://nobody@localhost/none?host=/nonexistent', LIMITS);
  assert.is((await rejection(pool.reader.any('select'))).reason, 'unavailable');
  await pool.close();
});

test('values stay values, and come back exact', async () => {
  const { db } = await start(config);
  const text = `'; drop table notes; -- \\' $1 $(text) $$ é😀`;
  assert.equal(await db.one('select $1::text as a, 1-$2 as b', [text, -1]), { a: text, b: 2 });
  assert.equal(await db.one('select $(text)::text as a -- a comment', { text }), { a: text });
  assert.equal(
    await db.one("select 0.10::numeric as n, count(*) as c, date '2008-10-12' as d, array[date '2008-10-12'] as ds"),
    {
      n: '0.10',
      c: 1,
      d: '2008-10-12',
      ds: ['2008-10-12'],
    },
  );
  assert.match((await rejection(db.one('select 9007199254740993'))).message, 'too large');
});

test('a caught error undoes its own query alone, even among simultaneous ones', async () => {
  const titles = await transact(async (transaction) => {
    const results = await Promise.allSettled(['a', 'a', 'b'].map((title) => add(transaction.db, title)));
    assert.equal(
      results.map(({ status }) => status),
      ['fulfilled', 'rejected', 'fulfilled'],
    );
    await transaction.commit();
  });
  assert.equal(titles, ['a', 'b']);
});

test('nothing commits after a syntax error, even a caught one', async () => {
  const titles = await transact(async (transaction) => {
    await add(transaction.db, 'a');
    await rejection(transaction.db.any('selct'));
    assert.match((await rejection(transaction.commit())).message, 'syntax error');
  });
  assert.equal(titles, []);
});

test('a syntax error in a value can be caught, and a text that cannot be parsed says why', async () => {
  const titles = await transact(async (transaction) => {
    assert.is((await rejection(transaction.db.any('select to_tsquery($1)', ['a b']))).code, '42601');
    await add(transaction.db, 'a');
    await transaction.commit();
  });
  assert.equal(titles, ['a']);
  await transact(async ({ db }) => assert.is((await rejection(db.any("select E'\\u12'"))).code, '22025'));
  await transact(async ({ db }) =>
    assert.match((await rejection(db.any('select 9007199254740993'))).message, 'too large'),
  );
});

test('the two ends of a foreign key are told apart in any language', () => {
  const reasonOf = (message, table = 'a') =>
    classify({ severity: 'ERREUR', code: '23503', message, table, constraint: 'k' }).reason;
  assert.equal(
    [
      reasonOf('écriture dans « a », clé « k »'),
      reasonOf('Schreiben in »"a"«, Schlüssel »k«', '"a"'),
      reasonOf('suppression dans « b », clé « k » de « a »'),
      reasonOf('"b" "a" "k"'),
    ],
    ['missing-reference', 'missing-reference', 'still-referenced', 'still-referenced'],
  );
});

test('a transaction that a text leaves open is not handed to the next query', async () => {
  const { db } = await start(config, { limits: { connections: 1 } });
  await db.run("select; begin; insert into notes (title) values ('a')");
  assert.equal(await db.any('select from notes'), []);
});

test("a transaction's reader sees its writes, cannot write, and leaves it able to", async () => {
  const titles = await transact(async (transaction) => {
    await add(transaction.db, 'a');
    assert.equal(await transaction.reader.any('select title from notes'), [{ title: 'a' }]);
    await add(transaction.db, 'b');
    assert.is((await rejection(add(transaction.reader, 'c'))).reason, 'read-only');
    await add(transaction.db, 'd');
    await transaction.commit();
  });
  assert.equal(titles, ['a', 'b', 'd']);
});

test('bound statements share a round trip and a transaction, and their values are in no text', async () => {
  const text = `'; -- \\' $1 é😀`;
  const titles = await transact(async (transaction) => {
    const seen = await transaction.query([
      { text: 'insert into notes (title) values ($1)', values: [text] },
      { text: 'select current_query() as query, length($1::bytea) as size', values: [Buffer.from([0, 255])] },
    ]);
    assert.equal(seen.rows, [{ query: 'select current_query() as query, length($1::bytea) as size', size: 2 }]);
    assert.equal((await transaction.commit([{ text: 'select count(*) from notes' }])).rows, [{ count: 1 }]);
  });
  assert.equal(titles, [text]);
});

test('a db takes bound values, in a transaction or outside one, and a failure can be caught', async () => {
  const seen = 'select current_query() as query, $1::text as value';
  const insert = (db, title) => db.run('insert into notes (title) values ($1)', bound(title));
  const { db } = await start(config);
  assert.equal(await db.one(seen, bound('secret')), { query: seen, value: 'secret' });
  assert.equal([await insert(db, 'a'), (await rejection(insert(db, 'a'))).reason], [1, 'duplicate']);
  const titles = await transact(async (transaction) => {
    assert.equal(await transaction.db.one(seen, bound('secret')), { query: seen, value: 'secret' });
    await insert(transaction.db, 'a');
    assert.is((await rejection(insert(transaction.db, 'a'))).reason, 'duplicate');
    assert.is((await rejection(insert(transaction.reader, 'b'))).reason, 'read-only');
    await insert(transaction.db, 'c');
    await transaction.commit();
  });
  assert.equal(titles, ['a', 'c']);
});

test('a query after the end of its transaction is an error', async () => {
  const titles = await transact(async (transaction) => {
    await transaction.commit();
    assert.match((await rejection(add(transaction.db, 'a'))).message, 'Is an `await` missing');
  });
  assert.equal(titles, []);
});

test('a placeholder with no value is named, with the nearest value', () => {
  const values = { email: 'a@example.org', person: { name: 'Ada' } };
  assert.throws(() => formatSql('select $(mail)', values), /has \$\(mail\), but .* Did you mean "email"\?/);
  assert.throws(() => formatSql('select $(person.nme)', values), /Did you mean "person.name"\?/);
});

test.run();
