// Jobs a second, and the time from a commit to its job's start, beside two other queues. Each job makes one write.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { installPeers, median, PEERS, rounded } from './stage.ts';

const WORKER = join(import.meta.dirname, 'worker');
const AT_ONCE = 10;
const BATCH = 50;
const WAITING = 1_000_000;
/** Time to order a round's jobs, and for PostgreSQL to learn that they are there. */
const LEAD_MS = 1500;
const env = { AT_ONCE: String(AT_ONCE) };

async function handrail(stage, batch = 1) {
  const database = await stage.database();
  const server = await stage.serve(['dist/cli/main.js', 'work', WORKER], database, { ...env, BATCH: String(batch) });
  const order = (count, at = new Date()) =>
    database.db.run(
      `select handrail.add_job('handrail', 'write', json_build_object('number', n, 'ordered', $2), $3, 'en', null, null)
       from generate_series(0, $1 - 1) n`,
      [count, Number(process.hrtime.bigint()) / 1e6, at],
    );
  return { ...database, server, order, tables: 'handrail.jobs' };
}

/** The deadlines have the name of the measured job, so they lie in the very part of the index that the worker reads. */
async function crowded(stage) {
  const entrant = await handrail(stage, BATCH);
  await entrant.db.run(`
    insert into handrail.runs (id, flow, visitor, resumable, status, saved, state, revision, data, updated_at, expires_at, application)
      select 'run' || n, 'home', 'visitor' || n, true, 'waiting', false, 'home', 1, '{}', now(), '9999-01-01', 'handrail'
      from generate_series(1, ${WAITING}) n;
    insert into handrail.jobs (application, name, input, run, first_due_at, due_at)
      select 'handrail', 'write', '{}', 'run' || n, at, at
      from generate_series(1, ${WAITING}) n, lateral (select now() + interval '1 day' + n * interval '1 second' as at) due`);
  await entrant.pool.command('vacuum analyze');
  return entrant;
}

async function peer(stage, name, tables) {
  const database = await stage.database();
  await database.db.run(readFileSync(join(WORKER, 'db', 'migrations', '001-done.sql'), 'utf8'));
  const server = await stage.serve([join(PEERS, 'queues.js'), name], database, env);
  return { ...database, server, tables, order: (count, at) => server.tell({ count, at }) };
}

async function untilDone({ db, name }, count, pollMs) {
  for (const deadline = Date.now() + 120_000; Date.now() < deadline; ) {
    await sleep(pollMs);
    if ((await db.one('select count(*) from done')).count >= count) return;
  }
  throw new Error(`${name} did not finish its ${count} jobs`);
}

/** The rate is that of the middle four fifths of the writes, so no queue pays for its first poll or its last batch. */
async function round(stage, entrant, count) {
  const { db, pool, server, name, tables } = entrant;
  await db.run('truncate done');
  await pool.command(`vacuum ${tables}`);
  await stage.settle();
  await entrant.order(count, new Date(Date.now() + LEAD_MS));
  await pool.command(`analyze ${tables}`);
  const before = [server.cpu(), stage.databaseCpu()];
  await untilDone(entrant, count, 250);
  const [worker, database] = [server.cpu() - before[0], stage.databaseCpu() - before[1]].map((ms) => ms / count);
  const { writes, jobs, from, to } = await db.one(
    `select count(*) as writes, count(distinct number) as jobs,
       percentile_disc(0.1) within group (order by at) as from, percentile_disc(0.9) within group (order by at) as to from done`,
  );
  if (writes !== count || jobs !== count) throw new Error(`${name} made ${writes} writes for ${jobs} of ${count} jobs`);
  return { rate: (count * 0.8 * 1000) / (to - from), worker, database };
}

/** Each job finds its worker idle. The pauses are uneven, so that they keep no step with any poll. */
async function waits(entrant, count) {
  await entrant.db.run('truncate done');
  for (let ordered = 1; ordered <= count; ordered++) {
    await sleep(((ordered * 0.618) % 1) * 1500);
    await entrant.order(1);
    await untilDone(entrant, ordered, 50);
  }
  return (await entrant.db.any('select waited from done')).map(({ waited }) => waited);
}

export async function jobsBenchmark(stage, isQuick, only?) {
  const { count, rounds, singles } = isQuick
    ? { count: 10_000, rounds: 3, singles: 7 }
    : { count: 30_000, rounds: 5, singles: 31 };
  installPeers();
  const makers = {
    'handrail, in batches': () => handrail(stage, BATCH),
    'handrail, one by one': () => handrail(stage),
    ...((!isQuick || only) && { 'handrail, in batches, a million waiting': () => crowded(stage) }),
    'pg-boss': () => peer(stage, 'pg-boss', 'pgboss.job'),
    'graphile-worker': () => peer(stage, 'graphile-worker', 'graphile_worker._private_jobs'),
  };
  const entrants = [];
  for (const [name, make] of Object.entries(makers))
    if (!only || only.includes(name)) entrants.push({ name, ...(await make()), rounds: [] });
  for (const entrant of entrants) await round(stage, entrant, 10_000);
  for (let turn = 0; turn < rounds; turn++)
    for (const entrant of entrants.map((_, index) => entrants[(index + turn) % entrants.length]))
      entrant.rounds.push(await round(stage, entrant, count));
  const allWaits = await Promise.all(entrants.map((entrant) => waits(entrant, singles)));

  const rateOf = (entrant) => median(entrant.rounds.map(({ rate }) => rate));
  const rows = entrants.map((entrant, index) => {
    const rates = entrant.rounds.map(({ rate }) => Math.round(rate));
    const cpu = (figure) => rounded(median(entrant.rounds.map((each) => each[figure])), 3);
    return [
      entrant.name,
      {
        'jobs/s': Math.round(rateOf(entrant)),
        range: `${Math.min(...rates)}–${Math.max(...rates)}`,
        'first ÷ this': rounded(rateOf(entrants[0]) / rateOf(entrant)),
        'worker CPU ms': cpu('worker'),
        'database CPU ms': cpu('database'),
        'start ms': rounded(median(allWaits[index]), 1),
        'slowest start ms': rounded(Math.max(...allWaits[index]), 1),
      },
    ];
  });
  return [[`Jobs with one write each, ${AT_ONCE} at a time`, Object.fromEntries(rows)]];
}
