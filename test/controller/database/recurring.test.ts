import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Pool } from '../../../controller/database/pool.ts';
import { recurring } from '../../../controller/database/recurring.ts';
import { appStarter } from '../../support/apps.ts';
import { addArticle, backOffice, store } from '../../support/store.ts';

const start = appStarter(test);
const PREPARED = 'select statement from pg_prepared_statements order by prepare_time';

test('a recurring statement is prepared once, and follows its table through any change', async () => {
  const app = await start(store);
  const pool = new Pool(app.env.DATABASE_URL, { connections: 1, connectionSeconds: 10, statementSeconds: 10 });
  const read = async () => (await pool.reader.one(recurring('select n from counted -- the only row'))).n;
  try {
    assert.is(await read().catch(({ code }) => code), '42P01');
    await app.db.run('create table counted as select 1 as n');
    assert.equal([await read(), await read()], [1, 1]);
    assert.is((await pool.reader.any(PREPARED)).length, 1);

    await app.db.run('update counted set n = 2');
    assert.is(await read(), 2);
    await app.db.run('alter table counted alter n type text');
    assert.equal([await read(), await read()], ['2', '2']);
    await pool.writer.run('deallocate all');
    assert.equal([await read(), await read(), await read()], ['2', '2', '2']);

    for (let n = 0; n < 120; n++) assert.is((await pool.reader.one(recurring(`select ${n} as n`))).n, n);
    assert.ok((await pool.reader.any(PREPARED)).length <= 100);
  } finally {
    await pool.close();
  }
});

test('the server keeps the statement of a list, but none with anything that was typed', async () => {
  const app = await start(store, { limits: { connections: 1 } });
  await addArticle(app, 'A', { name: 'Private' });
  const list = await backOffice(app);
  assert.is((await list.submit('get:init', { q: 'private' })).$('tbody tr').length, 1);
  const kept = (await app.db.any(PREPARED)).map(({ statement }) => statement).join();
  assert.match(kept, 'from "articles"');
  assert.not.match(kept, /private/i);
});

test.run();
