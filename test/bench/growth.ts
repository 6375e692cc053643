// Whether the journey costs more when there is more: stored visitors, journeys served, states declared.
import { handrailEntrant } from './journey.ts';
import { race } from './race.ts';
import { rounded } from './stage.ts';
import { load } from './visitors.ts';

const againstFirst = (table) => {
  const [first] = Object.values(table);
  for (const row of Object.values(table)) row['÷ first'] = rounded(row['journeys/s'] / first['journeys/s']);
  return table;
};

/** Copies of one real visitor's rows, with ids such as the last twelve hours would have given. */
async function withVisitors(stage, count) {
  const entrant = await handrailEntrant(stage);
  await load(entrant.server.port, (begun) => begun >= 1);
  const id = (salt) => `to_hex(n) || left(md5(n || '${salt}'), 17)`;
  await entrant.db.run(`
    delete from orders;
    insert into handrail.sessions (id, visitor, data, seen_at, expires_at)
      select ${id('session')}, ${id('visitor')}, data, seen_at, expires_at - n * interval '10 ms'
      from handrail.sessions, generate_series(2, ${count}) n;
    insert into handrail.runs (id, flow, visitor, resumable, status, saved, state, revision, data, updated_at, expires_at)
      select ${id('run')}, flow, ${id('visitor')}, resumable, status, saved, state, revision, data, updated_at, expires_at - n * interval '10 ms'
      from handrail.runs, generate_series(2, ${count}) n;
    insert into handrail.submissions (id, visitor, result, expires_at)
      select ${id('submission')}, ${id('visitor')}, result, expires_at - n * interval '10 ms'
      from (select * from handrail.submissions limit 1) one, generate_series(2, ${count}) n`);
  await entrant.pool.command('vacuum analyze');
  // The benchmark's own visitors go before each round, or the small database would not stay small.
  const { at } = await entrant.db.one("select max(expires_at) + interval '1 ms' as at from handrail.sessions");
  const { last } = await entrant.db.one("select max(updated_at) + interval '1 ms' as last from handrail.runs");
  async function reset() {
    await entrant.db.run(
      `delete from handrail.sessions where expires_at > $1; delete from handrail.submissions where expires_at > $1;
       delete from handrail.runs where updated_at > $2`,
      [at, last],
    );
    await entrant.pool.command('vacuum handrail.sessions, handrail.submissions, handrail.runs');
  }
  return { ...entrant, reset };
}

async function memoryOverJourneys(stage) {
  const { server } = await handrailEntrant(stage);
  const table = {};
  for (let served = 20_000; served <= 100_000; served += 20_000) {
    await load(server.port, (begun) => begun >= 20_000);
    const { live, rss } = await server.memory();
    table[`after ${served.toLocaleString('en')}`] = { 'live MB': rounded(live, 1), 'RSS MB': rounded(rss, 0) };
  }
  await server.stop();
  return table;
}

export async function* growthBenchmark(stage, pace) {
  async function raceOf(entrants) {
    const table = await race(stage, entrants, pace);
    for (const { server } of Object.values(entrants)) await server.stop();
    return againstFirst(table);
  }
  yield [
    'States in the flow',
    await raceOf({
      '10 states': await handrailEntrant(stage, { STATES: '10' }),
      '1,000 states': await handrailEntrant(stage, { STATES: '1000' }),
    }),
  ];
  yield ['Memory by journeys served', await memoryOverJourneys(stage)];
  yield [
    'Stored sessions, runs and submissions',
    await raceOf({
      '1,000 of each': await withVisitors(stage, 1000),
      '1,000,000 of each': await withVisitors(stage, 1_000_000),
    }),
  ];
}
