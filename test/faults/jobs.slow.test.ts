// Workers as real processes, which are killed and stopped.

import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config, { jobs } from '../fixtures/jobs/config.ts';
import { appStarter, count, times } from '../support/apps.ts';
import { PGBOUNCER, startPgBouncer } from '../support/pgbouncer.ts';
import { isAlive, sandbox, until } from '../support/processes.ts';

const { serve, folder } = sandbox(test);
const start = appStarter(test);
const FIXTURE = 'test/fixtures/jobs';

const worker = (app, env = {}, command = 'work') =>
  serve({ ...app.env, NODE_ENV: 'production', ...env }, { args: [command, FIXTURE] });
const untilEmpty = (app) => until(async () => (await count(app, 'handrail.jobs')) === 0, 'no job is left');
const done = (app) => app.db.any('select * from done order by title');

/** Keeps the jobs named `wait` from ending for as long as `work` takes. */
const whileHeld = (app, work) =>
  app.db.atomically(async (db) => {
    await db.run('select pg_advisory_xact_lock(1)');
    return work();
  });

for (const isPooled of [false, true])
  (isPooled && !PGBOUNCER ? test.skip : test)(
    `when a worker is killed another does its jobs, each once and under the same key${isPooled ? ', through PgBouncer' : ''}`,
    async () => {
      const app = await start(config);
      const bouncer = isPooled && (await startPgBouncer(folder(), [app.env.DATABASE_URL], 20));
      try {
        const env = bouncer ? { DATABASE_URL: bouncer.urls[0] } : {};
        const workers = await times(2, () => worker(app, env));
        const [killed, survivor] = await whileHeld(app, async () => {
          await jobs.wait.enqueue(app.context(), { title: 'held' });
          const hasIt = ({ stdout }) => stdout.includes('wrote held');
          await until(() => workers.some(hasIt), 'a worker has the job');
          const pair = workers.toSorted((a, b) => hasIt(b) - hasIt(a));
          await times(200, (title) => jobs.sleep.enqueue(app.context(), { title, ms: 20 }));
          await pair[0].stop('SIGKILL');
          return pair;
        });
        await untilEmpty(app);
        const rows = await done(app);
        assert.equal([rows.length, new Set(rows.map(({ title }) => title)).size], [201, 201]);
        assert.equal(rows.at(-1), { title: 'held', attempt: 1, pid: survivor.pid });
        assert.match(survivor.stdout, /wrote held \S+/.exec(killed.stdout)[0]);
        await survivor.stop();
      } finally {
        if (bouncer) bouncer.stop();
      }
    },
  );

test('a job that kills its process fails for good, and costs its neighbours no attempt', async () => {
  const app = await start(config);
  await times(2, (title) => jobs.sleep.enqueue(app.context(), { title, ms: 300 }));
  await jobs.kill.enqueue(app.context(), { title: 'poison' });
  const left = () => app.db.any('select name, status, error from handrail.jobs');
  const isSettled = async () => (await left()).every(({ status }) => status === 'failed');
  let starts = 0;
  while (!(await isSettled()) && starts < 10) {
    const { pid } = await worker(app);
    starts++;
    await until(async () => !isAlive(pid) || isSettled(), 'the worker is dead or done');
  }
  const [{ name, error }, ...others] = await left();
  assert.equal([starts, name, others], [6, 'kill', []]);
  assert.match(error, 'Its worker stopped 5 times');
  assert.equal(
    (await done(app)).map(({ title, attempt }) => `${title} ${attempt}`),
    ['0 1', '1 1'],
  );
});

test('a server runs jobs unless WORKERS is off, and on SIGTERM finishes those that it has begun', async () => {
  const app = await start(config);
  await times(7, (title) => jobs.wait.enqueue(app.context(), { title }));
  const server = await whileHeld(app, async () => {
    const [, working] = await times(2, (index) => worker(app, index ? {} : { WORKERS: 'off' }, 'start'));
    await until(() => working.stdout.match(/wrote/g)?.length === 5, 'five jobs are running');
    void working.stop();
    await until(() => fetch(working.url).then(({ ok }) => !ok, Boolean), 'it has stopped serving');
    return working;
  });
  assert.is(await server.exited, 0);
  assert.equal(
    (await done(app)).map(({ pid }) => pid),
    Array(5).fill(server.pid),
  );
  assert.equal(
    await app.db.any('select status, failures, interruptions from handrail.jobs'),
    Array(2).fill({ status: 'waiting', failures: 0, interruptions: 0 }),
  );
});

test.run();
