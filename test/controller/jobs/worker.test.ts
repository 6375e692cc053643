import { action, field, form, idempotencyKey, job, mount } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { openJobs } from '../../../controller/application/jobs.ts';
import { work } from '../../../controller/application/work.ts';
import { internalsOf } from '../../../controller/context/internals.ts';
import { appStarter, count, rejection, times } from '../../support/apps.ts';
import { until } from '../../support/processes.ts';
import { addNote, gate, jobRows, titles, withJobs } from './support.ts';

const start = appStarter(test);
const note = job({ run: ({ db, input }) => addNote(db, input.title) });
const untilEmpty = (app) => until(async () => (await count(app, 'handrail.jobs')) === 0, 'no job is left');

/** A job that writes, and then keeps its transaction open until it is let go. */
function stuckJob() {
  const { opened, open } = gate();
  const started = [];
  const stuck = job({
    attempts: 1,
    async run({ db, input, signal }) {
      await addNote(db, input.title);
      started.push(signal);
      await opened;
    },
  });
  return { stuck, started, open };
}

test('jobs that are stuck take no connection from pages, and no more than their number start', async () => {
  const { stuck, started, open } = stuckJob();
  const app = await start(
    withJobs({ stuck }, ({ db, input }) => addNote(db, input.title).then(() => {})),
    { workers: true, limits: { connections: 1, jobsAtOnce: 3 } },
  );
  await times(6, (title) => stuck.enqueue(app.context(), { title }));
  await until(() => started.length >= 3, 'three jobs have started');
  assert.is((await (await app.visitor().open('/notes')).submit('post:add', { title: 'page' })).status, 200);
  assert.equal([await titles(app), started.length], [['page'], 3]);
  assert.is((await jobRows(app)).filter(({ status }) => status === 'waiting').length, 3);
  open();
  await untilEmpty(app);
  assert.is(await count(app, 'notes'), 7);
});

test('jobs in a batch share transactions, each write happens once, and a failure counts against its own job alone', async () => {
  const [effects, transactions] = [[], []];
  const tally = job({
    batch: 10,
    attempts: 1,
    async run({ db, input, afterCommit }) {
      await addNote(db, input.title);
      transactions.push((await db.one('select pg_current_xact_id()::text as id')).id);
      afterCommit(() => effects.push(input.title));
      if (input.title === 'n150') throw new Error('Not this one');
    },
  });
  const app = await start(withJobs({ tally }));
  const all = Array.from({ length: 200 }, (_, n) => `n${n}`);
  for (const title of all) await tally.enqueue(app.context(), { title });
  await app.restart(withJobs({ tally }), { workers: true });
  await until(
    async () => (await count(app, `handrail.jobs where status <> 'failed'`)) === 0 && effects.length >= 199,
    'all have run',
  );
  const expected = all.filter((title) => title !== 'n150').sort();
  assert.equal([(await titles(app)).sort(), effects.sort()], [expected, expected]);
  assert.equal(await app.db.any('select input, failures from handrail.jobs'), [
    { input: { title: 'n150' }, failures: 1 },
  ]);
  assert.ok(new Set(transactions).size < transactions.length, 'some shared a transaction');
});

test('a worker that loses its presence while it runs a job lets it be run again, and only one try commits', async () => {
  const { opened, open } = gate();
  let tries = 0;
  const slow = job({
    async run({ db }) {
      await addNote(db, `try ${++tries}`);
      if (tries === 1) await opened;
    },
  });
  const app = await start(withJobs({ slow, note }), { workers: true });
  await slow.enqueue(app.context());
  await until(() => tries === 1, 'the job has started');
  await app.db.run(`select pg_terminate_backend(pid) from pg_stat_activity
    where datname = current_database() and (query like 'listen%' or pid in (select pid from pg_locks where locktype = 'advisory'))`);
  await untilEmpty(app);
  open();
  await until(() => JSON.stringify(app.logs).includes('gone to another worker'), 'the first try is refused');
  assert.equal(await titles(app), ['try 2']);
  const listeners = `pg_stat_activity where datname = current_database() and query like 'listen%'`;
  assert.is(await count(app, listeners), 1);
});

test('a stop undoes the jobs that outlast its grace, and holds nothing against them', async () => {
  const { stuck, started } = stuckJob();
  const app = await start(withJobs({ stuck }));
  const jobs = await openJobs(internalsOf(app.context()).runtime, []);
  jobs.work();
  await stuck.enqueue(app.context(), { title: 'a' });
  await until(() => started.length === 1, 'the job has started');
  await jobs.close(50);
  const [{ status, failures, interruptions }] = await jobRows(app);
  assert.equal([status, failures, interruptions, started[0].aborted, await titles(app)], ['waiting', 0, 0, true, []]);
});

test('quick jobs that were taken ahead are given back when slow ones hold them up', async () => {
  const { stuck, started, open } = stuckJob();
  const app = await start(withJobs({ stuck, note }), { workers: true, limits: { jobsAtOnce: 1 } });
  await app.db.atomically(async (db) => {
    const context = { ...app.context(), db };
    for (let title = 0; title < 60; title++) await (title === 40 ? stuck : note).enqueue(context, { title });
  });
  await until(() => started.length === 1, 'the slow job has started');
  await until(async () => (await count(app, `handrail.jobs where status = 'waiting'`)) === 19, 'the rest are free');
  open();
  await untilEmpty(app);
  assert.equal(await titles(app), await times(60, String));
});

test('two workers share a schedule, and a failure between good jobs costs them nothing', async () => {
  const tick = job({
    schedule: '* * * * * *',
    run: ({ db, dueAt }) => db.run('insert into shelves values ($1)', [dueAt / 1000]),
  });
  const mixed = job({
    attempts: 1,
    async run({ db, input: { title } }) {
      if (title % 10 === 3) await db.run('select 1 / 0');
      if (title % 10 === 4) await db.run('not even sql');
      await addNote(db, title);
      if (title % 10 === 5) throw new Error('no');
      if (title % 10 === 6) await db.run('insert into late values (0)');
    },
  });
  const config = withJobs({ tick, mixed });
  const app = await start(config, { workers: true });
  await app.db.run('create table late (shelf integer references shelves deferrable initially deferred)');
  const mounted = await mount(config, { env: { ...app.env, LOG_LEVEL: 'silent' } });
  try {
    await app.db.atomically((db) => times(300, (title) => mixed.enqueue({ ...app.context(), db }, { title })));
    await until(async () => (await count(app, 'shelves')) >= 2, 'the schedule has run twice');
    await until(async () => (await count(app, `handrail.jobs where status <> 'failed'`)) === 0, 'all have run');
  } finally {
    await mounted.close();
  }
  const isBad = (title) => [3, 4, 5, 6].includes(title % 10);
  const all = await times(300, Number);
  assert.equal(
    (await titles(app)).map(Number).sort((a, b) => a - b),
    all.filter((title) => !isBad(title)),
  );
  const failed = (await jobRows(app)).filter(({ status }) => status === 'failed');
  assert.equal(
    failed.map(({ input }) => input.title),
    all.filter(isBad),
  );
  assert.is(await count(app, `handrail.jobs where name = 'tick' and failures > 0`), 0);
});

test('an application with no jobs starts no worker, and `work` says so', async () => {
  const config = withJobs(undefined);
  const app = await start(config, { workers: true });
  assert.match((await rejection(work(config, app.env))).message, 'a worker has nothing to do');
  assert.is(
    await count(app, `pg_stat_activity where datname = current_database() and query ~ '^listen|handrail[.].*job'`),
    0,
  );
});

test('a call of the API has a key for its Idempotency-Key, or else for itself, and each of its items has its own', async () => {
  const keys = [];
  const run = action({
    form: form({ fail: field.boolean() }),
    run(context) {
      keys.push(idempotencyKey(context));
      if (context.input.fail) throw new Error('the provider is down');
    },
  });
  const app = await start(
    withJobs({}, undefined, { api: { operations: { 'post:pay': { run, returns: {}, each: true } } } }),
  );
  const call = (headers) =>
    fetch(`${app.url}/api/pay`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify([{ fail: false }, { fail: true }]),
    }).then((response) => response.text());
  for (const key of ['a', 'a', 'b', undefined, undefined]) await call(key && { 'idempotency-key': key });
  assert.equal(keys.slice(0, 2), keys.slice(2, 4));
  assert.equal([keys.length, new Set(keys).size], [10, 8]);
});

test.run();
