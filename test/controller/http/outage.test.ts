import { action, field, flow, form } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Pool } from '../../../controller/database/pool.ts';
import { appStarter, count, desk, probe, times } from '../../support/apps.ts';
import { cookieOf } from '../../support/faults.ts';
import { until } from '../../support/processes.ts';

const start = appStarter(test);

let started = 0;
const hanging = [];
const run = action({
  form: form({ sql: field.text() }),
  async run({ db, input }) {
    started++;
    await db.run(input.sql);
    if (input.sql.endsWith('-- hang')) await new Promise((resolve) => hanging.push(resolve));
  },
});
const config = desk({
  notes: flow({
    entry: ['get:init'],
    actions: { 'get:init': { to: 'list' }, 'post:run': { run, to: 'list' } },
    states: { list: { show: probe(), allow: ['post:run'] } },
  }),
});
const INSERT = "insert into notes (title) values ('a')";

test('an unreachable database gives 503 inside the layout, and service returns by itself', async () => {
  const app = await start(config);
  const page = await app.visitor().open('/');
  const { name } = await app.db.one('select current_database() as name');
  const admin = new Pool(process.env.DATABASE_URL, { connections: 1, connectionSeconds: 5, statementSeconds: 5 });
  await admin.command(`alter database ${name} allow_connections false`);
  await admin.command(`select pg_terminate_backend(pid, 5000) from pg_stat_activity where datname = '${name}'`);

  for (const down of [await page.refresh(), await page.submit('post:run', { sql: INSERT })]) {
    assert.equal([down.status, down.state, down.headers.get('retry-after')], [503, 'unavailable', '5']);
    assert.match(down.zone('header').text, 'Handrail');
  }
  assert.is((await fetch(`${app.url}/healthz`)).status, 503);

  await admin.command(`alter database ${name} allow_connections true`);
  await admin.close();
  assert.equal([(await page.refresh()).statuses, await count(app, 'notes')], [[303, 200], 1]);
});

test('a read-only server gives 503 to a POST and to /healthz, and service returns by itself', async () => {
  const app = await start(config);
  const page = await app.visitor().open('/');
  const { name } = await app.db.one('select current_database() as name');
  const admin = new Pool(process.env.DATABASE_URL, { connections: 1, connectionSeconds: 5, statementSeconds: 5 });
  const statuses = async () => [
    (await page.submit('post:run', { sql: INSERT })).status,
    (await fetch(`${app.url}/healthz`)).status,
  ];
  await admin.command(`alter database ${name} set default_transaction_read_only = on`);
  await admin.command(`select pg_terminate_backend(pid, 5000) from pg_stat_activity where datname = '${name}'`);
  assert.equal(await statuses(), [503, 503]);
  await admin.command(`alter database ${name} reset default_transaction_read_only`);
  await admin.close();
  assert.equal([await statuses(), await count(app, 'notes')], [[200, 200], 1]);
});

test('a connection lost in the middle of an action gives 503 and undoes it', async () => {
  const app = await start(config);
  const page = await (await app.visitor().open('/')).submit('post:run', {
    sql: `${INSERT}; select pg_terminate_backend(pg_backend_pid())`,
  });
  assert.equal([page.status, await count(app, 'notes')], [503, 0]);
});

test('a statement over its limit gives 503, and its connection is used again', async () => {
  const app = await start(config, { limits: { statementSeconds: 1, connections: 1 } });
  const page = await app.visitor().open('/');
  assert.is((await page.submit('post:run', { sql: 'select pg_sleep(30)' })).status, 503);
  assert.is((await page.submit('post:run', { sql: INSERT })).status, 200);
});

test('an action that hangs gives 503, frees its connection and its visitor, and stores nothing if it ever ends', async () => {
  const app = await start(config, { limits: { idleTransactionSeconds: 1, connections: 1 } });
  const page = await app.visitor().open('/');
  assert.is((await page.submit('post:run', { sql: `${INSERT} -- hang` })).status, 503);
  hanging.pop()();
  assert.is((await page.submit('post:run', { sql: INSERT })).status, 200);
  assert.equal([await count(app, 'notes'), await count(app, 'handrail.submissions')], [1, 1]);
});

test('an exhausted pool gives 503 instead of a pile-up', async () => {
  const app = await start(config, { limits: { connections: 1, connectionSeconds: 1 } });
  const page = await app.visitor().open('/');
  const hog = app.db.run('select pg_sleep(6)');
  let isHogging = true;
  void hog.then(() => (isHogging = false));
  const crowd = await times(30, (index) =>
    index % 2
      ? page.refresh()
      : app
          .visitor()
          .open('/')
          .then((own) => own.submit('post:run', { sql: INSERT })),
  );
  assert.equal([new Set(crowd.map(({ status }) => status)), isHogging], [new Set([503]), true]);
  await hog;
  assert.is((await page.refresh()).status, 200);
});

test('a client that leaves in the middle of a POST leaks no connection', async () => {
  const app = await start(config, { limits: { connections: 1 } });
  const page = await app.visitor().open('/');
  const { address, body } = page.prepare('post:run', { sql: `select pg_sleep(0.4); ${INSERT}` });
  const cookie = cookieOf(page.tab.visitor);
  const client = new AbortController();
  started = 0;
  void fetch(app.url + address, { method: 'POST', body, headers: { cookie }, signal: client.signal }).catch(() => {});
  await until(() => started === 1, 'the action has begun');
  client.abort();
  await until(async () => (await count(app, 'notes')) === 1, 'the action has committed');
  assert.is((await page.refresh()).status, 200);
});

test.run();
