import { action, flow } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Pool } from '../../../controller/database/pool.ts';
import { inTransaction } from '../../../controller/database/transaction.ts';
import { appStarter, count, desk, probe, seen, times } from '../../support/apps.ts';

const start = appStarter(test);
const MINUTE = 60;

const tick = action({ run: ({ session }) => void Object.assign(session, { ticks: (session.ticks ?? 0) + 1 }) });
const config = desk({
  clock: flow({
    entry: ['get:init'],
    actions: { 'get:init': { to: 'face' }, 'post:tick': { run: tick, to: 'face' } },
    states: { face: { show: probe(), allow: ['post:tick'] } },
  }),
});
const begin = async (app) => (await app.visitor().open('/')).click('post:tick');

test('the cookie holds no data, and is kept from scripts and from other sites', async () => {
  const { headers } = await (await start(config)).visitor().open('/');
  assert.match(headers.getSetCookie().join('\n'), /^handrail\.session=[\w.-]+; path=\/; samesite=lax; httponly$/);
});

test('forwarded headers count only behind a configured proxy', async () => {
  for (const proxies of [0, 1]) {
    const { headers } = await (await start(config, { proxies })).visitor({ 'x-forwarded-proto': 'https' }).open('/');
    assert.is(headers.getSetCookie()[0].includes('secure'), proxies === 1);
  }
});

test('an idle session expires, says so, and offers a fresh start', async () => {
  const app = await start(config);
  const page = await begin(app);
  app.advance(30 * MINUTE + 1);
  const expired = await page.click('post:tick');
  assert.equal([expired.status, expired.state], [409, 'expired']);
  assert.equal(seen(await expired.click('get:init'), 'session'), {});
  assert.is((await page.click('post:tick')).state, 'expired', 'also once the browser has a new session');
});

test('looking keeps a session alive, but not past its whole lifetime', async () => {
  const app = await start(config);
  let page = await begin(app);
  for (let minutes = 29; minutes < 12 * 60; minutes += 29) {
    app.advance(29 * MINUTE);
    page = await page.refresh();
    assert.equal(seen(page, 'session'), { ticks: 1 });
  }
  app.advance(29 * MINUTE);
  assert.is((await page.click('post:tick')).state, 'expired');
});

test('a cookie that has been swept, or forged, gives no session', async () => {
  const app = await start(config);
  const page = await begin(app);
  const forger = app.visitor();
  forger.cookies.set('handrail.session', (await app.db.one('select id from handrail.sessions')).id);
  assert.equal(seen(await forger.open('/'), 'session'), {});
  app.advance(12 * 60 * MINUTE + 1);
  assert.is(await app.sweep(), 2);
  assert.is((await page.click('post:tick')).state, 'expired');
});

async function addExpired(app, rows) {
  const series = `from generate_series(1, ${rows}) as n`;
  const past = "now() - interval '1 second'";
  await app.db.run(`insert into handrail.sessions select n, n, null, '{}', false, now(), ${past} ${series}`);
  await app.db.run(`insert into handrail.submissions select n, n, '{}', 0, ${past} ${series}`);
  await app.db.run(
    `insert into handrail.runs select n, 'f', n, null, true, 'open', false, 's', 1, '{}', now(), ${past} ${series}`,
  );
}

test('several sweeps at once remove every expired row once, in bounded batches, and no live one', async () => {
  const app = await start(config);
  const page = await begin(app);
  await addExpired(app, 2500);
  await app.db.run(`
    create table batches (size bigint);
    create function note_batch() returns trigger language plpgsql as $$
      begin insert into batches select count(*) from gone; return null; end $$;
    create trigger note_batch after delete on handrail.runs referencing old table as gone execute function note_batch()`);
  const removed = await times(3, () => app.sweep());
  assert.is(
    removed.reduce((sum, each) => sum + each),
    7500,
  );
  assert.is((await app.db.one('select max(size) from batches')).max, 1000);
  assert.equal(seen(await page.click('post:tick'), 'session'), { ticks: 2 });
});

test('a sweep does not wait for a row that is in use', async () => {
  const app = await start(config, { limits: { statementSeconds: 2 } });
  await addExpired(app, 3);
  const other = new Pool(app.env.DATABASE_URL, { connections: 1, connectionSeconds: 5, statementSeconds: 5 });
  await inTransaction(other, async ({ db }) => {
    await db.run("select from handrail.runs where id = '2' for update");
    assert.is(await app.sweep(), 8);
  });
  await other.close();
  assert.is(await count(app, 'handrail.runs'), 1);
});

test.run();
