import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { race } from './race.ts';
import { installPeers, PEERS } from './stage.ts';
import { load, VISITORS } from './visitors.ts';

export const HANDRAIL = join(import.meta.dirname, 'handrail');

const asEntrant = (database, server) => ({
  ...database,
  server,
  run: (seconds, visitors?) => load(server.port, (_, elapsed) => elapsed > seconds, undefined, { visitors }),
  count: async () => (await database.db.one('select count(*) from orders')).count,
});

export async function handrailEntrant(stage, env?) {
  const database = await stage.database();
  return asEntrant(database, await stage.handrail(HANDRAIL, database, env));
}

async function peerEntrant(stage, name) {
  const database = await stage.database();
  await database.db.run(readFileSync(join(HANDRAIL, 'db/migrations/001-orders.sql'), 'utf8'));
  const env = { CSRF: name.includes('no token') ? 'none' : '' };
  return asEntrant(database, await stage.serve([join(PEERS, `${name.split(' ')[0]}.js`)], database, env));
}

export async function* journeyBenchmark(
  stage,
  pace,
  cases = ['journey', 'alone'],
  only = ['handrail', 'hmpo', 'koa', 'floor', ...(pace.rounds > 5 ? ['koa with no token'] : [])],
) {
  installPeers();
  const entrants = {};
  for (const name of only)
    entrants[name] = await (name === 'handrail' ? handrailEntrant(stage) : peerEntrant(stage, name));
  if (cases.includes('journey'))
    yield [`One journey, ${VISITORS} visitors at a time`, await race(stage, entrants, pace), 'journey'];
  else for (const { run } of Object.values(entrants)) await run(pace.warmUp);
  if (!cases.includes('alone')) return;
  // The servers are warm by now.
  const alone = Object.entries(entrants).map(([name, entrant]) => [
    name,
    { ...entrant, run: (seconds) => entrant.run(seconds, 1) },
  ]);
  const brief = { ...pace, warmUp: 0.5, leadIn: pace.leadIn / 3, seconds: pace.seconds / 2 };
  yield ['One journey, one visitor at a time', await race(stage, Object.fromEntries(alone), brief), 'alone'];
}
