// What the cycle does to save round trips must not show.

import { field, flow, form } from 'koa-handrail';
import { pino } from 'pino';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listen } from '../../../controller/application/listen.ts';
import { openApplication } from '../../../controller/application/open.ts';
import { DatabaseError } from '../../../controller/database/errors.ts';
import { Batcher } from '../../../controller/sessions/shortcuts/batcher.ts';
import { Handover } from '../../../controller/sessions/shortcuts/handover.ts';
import { prepareOnce } from '../../../controller/testing/prepared.ts';
import { appStarter, count, desk, probe, times } from '../../support/apps.ts';
import { cookieOf } from '../../support/faults.ts';
import { until } from '../../support/processes.ts';

const start = appStarter(test);
const config = desk({
  plain: flow({
    runs: true,
    entry: ['get:init'],
    actions: {
      'get:init': { to: 'first' },
      'post:name': { form: form({ name: field.text() }), to: 'second' },
      'post:end': { to: 'first' },
    },
    states: { first: { allow: ['post:name'] }, second: { show: probe(), allow: ['post:end'] } },
  }),
});

test('records are handed over once, at once, and only to the request that they were left for', async () => {
  const [handover, ids, records] = [
    new Handover(),
    { session: 's', run: 'r', submission: undefined, mark: 'mark' },
    { session: null, submission: null, run: null },
  ];
  const take = (mark, changes = {}) => {
    handover.leave(ids, records);
    return handover.take({ ...ids, mark, ...changes });
  };
  assert.equal(take('mark'), records);
  assert.equal(
    [
      handover.take(ids),
      take('later'),
      take('mark', { run: 'q' }),
      take('mark', { submission: 'x' }),
      take('mark', { session: 't' }),
    ],
    Array(5).fill(undefined),
  );
  handover.leave(ids, records);
  await new Promise((resolve) => setTimeout(resolve, 550));
  assert.is(handover.take(ids), undefined);
});

test('a page shows what another process has accepted since the POST that led to it', async () => {
  const app = await start(config);
  const other = await openApplication(prepareOnce(config), {
    databaseUrl: app.env.DATABASE_URL,
    secrets: [app.env.SECRET],
    log: pino({ level: 'silent' }),
  });
  const server = await listen('127.0.0.1', 0);
  server.serve(other.koa.callback());
  try {
    // Several times, since the first is too slow for anything to be left still.
    for (let round = 0; round < 5; round++) {
      const page = await app.visitor().open('/');
      const { visitor } = page.tab;
      const [early, late] = ['Early', 'Late'].map((name) => page.prepare('post:name', { name }));
      const answer = await fetch(app.url + early.address, {
        ...early,
        headers: { cookie: cookieOf(visitor) },
        redirect: 'manual',
      });
      for (const line of answer.headers.getSetCookie()) visitor.cookies.set(...line.split(';')[0].split('='));
      await visitor.send({ ...late, address: server.url + late.address });
      assert.is((await visitor.open(answer.headers.get('location'))).value('name'), 'Late');
    }
  } finally {
    await server.close().then(other.close);
  }
});

test("a POST that took no lock waits for one that holds it, and builds on that one's changes", async () => {
  const app = await start(config);
  const page = await app.visitor().open('/');
  await page.submit('post:name', { name: 'First' });
  let posting;
  await app.db.atomically(async (db) => {
    await db.run('select pg_advisory_xact_lock(hashtextextended(visitor, 0)) from handrail.sessions');
    posting = page.submit('post:name', { name: 'Second' });
    await until(
      () => count(app, "pg_stat_activity where datname = current_database() and wait_event = 'advisory'"),
      'it waits',
    );
    await db.run('update handrail.runs set revision = 10');
  });
  assert.equal(
    [(await posting).value('name'), await app.db.any('select revision from handrail.runs')],
    ['Second', [{ revision: 11 }]],
  );
});

test('a POST that starts from remembered records is judged by the stored ones, whether that accepts or refuses it', async () => {
  const app = await start(config, { limits: { sessionIdleSeconds: 100 } });
  const after = async (change, typing) => {
    const second = await (await app.visitor().open('/')).submit('post:name', { name: 'First' });
    const first = await second.back();
    await change();
    return first.submit('post:name', typing);
  };
  const endSessions = () => app.db.run('update handrail.sessions set ended = true');
  const discardRuns = () => app.db.run("update handrail.runs set status = 'discarded'");
  for (const change of [endSessions, discardRuns])
    for (const name of ['Second', '']) assert.is((await after(change, { name })).state, 'expired');
  assert.is(await count(app, "handrail.runs where data::text like '%Second%'"), 0);

  // Another process has seen the visitor since, so the session that looks idle here is not.
  const keepAlive = async () => {
    app.advance(150);
    await app.db.run("update handrail.sessions set seen_at = seen_at + interval '140 s'");
  };
  assert.is((await after(keepAlive, { name: 'Second' })).value('name'), 'Second');
});

test('a write that fails does not fail those that were sent with it', async () => {
  const app = await start(config);
  await app.db.run("alter table handrail.runs add check (data::text not like '%Spoilt%')");
  const pages = await times(12, () => app.visitor().open('/'));
  const posted = await times(12, (index) =>
    pages[index].submit('post:name', { name: index % 4 ? `Good ${index}` : 'Spoilt' }),
  );
  assert.equal(
    posted.map((page) => (page.status === 200 ? page.value('name') : page.status)),
    pages.map((_, index) => (index % 4 ? `Good ${index}` : 500)),
  );
  assert.equal([await count(app, 'handrail.runs'), await count(app, 'handrail.sessions')], [9, 9]);
});

test('a batch gathers while the previous one is out, and an outage fails all who wait', async () => {
  const sent = [];
  const batcher = new Batcher((items) => new Promise((resolve, reject) => sent.push({ items, resolve, reject })));
  const add = (item) => batcher.add(item).catch(({ reason }) => reason);
  const results = [add(1)];
  await until(() => sent[0], 'the first is out');
  results.push(add(2), add(3));
  sent[0].resolve(['one']);
  await until(() => sent[1], 'the second is out');
  results.push(add(4));
  sent[1].reject(new DatabaseError('unavailable', 'down'));
  assert.equal(
    [await Promise.all(results), sent.map(({ items }) => items)],
    [
      ['one', 'unavailable', 'unavailable', 'unavailable'],
      [[1], [2, 3]],
    ],
  );
});

test.run();
