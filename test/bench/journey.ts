import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installPeers, median, PEERS, rounded } from './stage.ts';
import { load } from './visitors.ts';

export const HANDRAIL = join(import.meta.dirname, 'handrail');

/** The entrants take turns, in an order that turns too. Gives each one's medians over the rounds. */
export async function race(stage, entrants, { warmUp, rounds, leadIn, seconds }) {
  const results = Object.entries(entrants).map(([name, entrant]) => ({ name, ...entrant, rounds: [], journeys: 0 }));
  for (const entrant of results)
    entrant.journeys += (await load(entrant.server.port, (_, elapsed) => elapsed > warmUp)).journeys;
  for (let round = 0; round < rounds; round++) {
    for (const entrant of results.map((_, index) => results[(index + round) % results.length])) {
      await entrant.reset?.();
      await stage.settle();
      // Every server is slow for a moment after it has stood idle.
      entrant.journeys += (await load(entrant.server.port, (_, elapsed) => elapsed > leadIn)).journeys;
      const before = [entrant.server.cpu(), stage.databaseCpu()];
      const { journeys, rate, p99 } = await load(entrant.server.port, (_, elapsed) => elapsed > seconds);
      const [server, database] = [entrant.server.cpu() - before[0], stage.databaseCpu() - before[1]].map(
        (ms) => ms / journeys,
      );
      entrant.rounds.push({ rate, p99, server, database, rss: (await entrant.server.memory(false)).rss });
      entrant.journeys += journeys;
    }
  }
  for (const { server } of results) await server.stop();
  const table = {};
  for (const { name, db, journeys, rounds: all } of results) {
    const { count } = await db.one('select count(*) from orders');
    if (count !== journeys) throw new Error(`${name} stored ${count} orders for ${journeys} journeys`);
    const of = (figure, places) => rounded(median(all.map((round) => round[figure])), places);
    const rates = all.map(({ rate }) => Math.round(rate));
    table[name] = {
      'journeys/s': of('rate', 0),
      range: `${Math.min(...rates)}–${Math.max(...rates)}`,
      'p99 ms': of('p99', 1),
      'server CPU ms': of('server', 2),
      'database CPU ms': of('database', 2),
      'RSS MB': of('rss', 0),
      'orders = journeys': count,
    };
  }
  return table;
}

export async function handrailEntrant(stage, env?) {
  const database = await stage.database();
  return { ...database, server: await stage.handrail(HANDRAIL, database, env) };
}

export async function journeyBenchmark(
  stage,
  pace,
  only = ['handrail', 'hmpo', 'koa', 'floor', ...(pace.rounds > 5 ? ['koa with no token'] : [])],
) {
  installPeers();
  const entrants = {};
  for (const name of only) {
    if (name === 'handrail') entrants[name] = await handrailEntrant(stage);
    else {
      const database = await stage.database();
      await database.db.run(readFileSync(join(HANDRAIL, 'db/migrations/001-orders.sql'), 'utf8'));
      entrants[name] = {
        ...database,
        server: await stage.serve([join(PEERS, `${name.split(' ')[0]}.js`)], database, {
          CSRF: name.includes('no token') ? 'none' : '',
        }),
      };
    }
  }
  const table = await race(stage, entrants, pace);
  for (const row of Object.values(table))
    row['Handrail ÷ this'] = rounded(table.handrail['journeys/s'] / row['journeys/s']);
  return table;
}
