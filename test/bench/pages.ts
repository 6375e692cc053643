// The real store and licence example, each beside the same pages written by hand on Koa.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkAlike } from './alike.ts';
import { ADMIN_PASSWORD } from './cases/store.ts';
import { race } from './race.ts';
import { installPeers, PEERS } from './stage.ts';
import { Browser, load, VISITORS } from './visitors.ts';

export const CASES = ['list', 'catalogue', 'edit', 'checkout', 'licence'];

/** On both sides mail is queued and not sent, so nothing connects to this mail server. */
const SETTINGS = {
  ADMIN_PASSWORD,
  WORKERS: 'off',
  TRUSTED_PROXIES: '1',
  BASE_URL: 'http://localhost',
  SMTP_URL: 'smtp://127.0.0.1:1',
  MAIL_FROM: 'bench@example.com',
};
const AS_A_BROWSER = 'Accept-Encoding: gzip, deflate, br, zstd\r\nSec-Fetch-Site: same-origin\r\n';

async function start(stage, { root, peer, seed = '' }, side) {
  const database = await stage.database();
  // Handrail makes the application's tables for both sides.
  let server = await stage.handrail(root, database, SETTINGS);
  if (side === 'koa') {
    await server.stop();
    await database.db.run(readFileSync(join(PEERS, 'pages/schema.sql'), 'utf8'));
    server = await stage.serve([join(PEERS, `pages/${peer}.js`)], database);
  }
  if (seed) await database.db.run(seed);
  await database.pool.command('vacuum analyze');
  return { db: database.db, server };
}

/** Starts one side, and brings its visitors to where the case begins. They keep their cookies from round to round. */
async function enter(stage, chosen, side) {
  const { db, server } = await start(stage, chosen, side);
  const visitors = Array.from({ length: VISITORS }, (_, seat) => ({ side, db, seat, turn: 0, cookies: new Map() }));
  function journey(browser, seat) {
    const visitor = visitors[seat];
    browser.cookies = visitor.cookies;
    visitor.turn++;
    return chosen.journey(browser, visitor);
  }
  const browser = new Browser(server.port, []);
  for (const visitor of visitors) {
    browser.cookies = visitor.cookies;
    await chosen.arrive?.(browser, visitor);
  }
  browser.close();
  return {
    side,
    db,
    server,
    run: (seconds, headers?) => load(server.port, (_, elapsed) => elapsed > seconds, journey, { headers }),
    count: chosen.count && (async () => Number((await db.one(chosen.count(side))).count)),
    /** Gives the pages of one journey. */
    async takeOne() {
      const pages = [];
      await load(server.port, (begun) => begun >= 1, journey, { visitors: 1, onPage: (page) => pages.push(page) });
      return pages;
    },
  };
}

export async function* pagesBenchmark(stage, pace, names = CASES, only?) {
  installPeers();
  const isWanted = (name) => only?.includes(name) ?? true;
  for (const name of names) {
    const { default: chosen } = await import(`./cases/${name}.ts`);
    const sides = await Promise.all(['handrail', 'koa'].filter(isWanted).map((side) => enter(stage, chosen, side)));
    if (sides.length === 2) await checkAlike(chosen, sides);
    const entrants = Object.fromEntries(sides.map((entrant) => [entrant.side, entrant]));
    const { handrail } = entrants;
    const table = await race(stage, entrants, pace);
    yield [`${chosen.title}, ${VISITORS} visitors at a time`, table, name];
    // Afterwards, so that the memory that compressing takes is not in the figures above.
    if (chosen.isAlsoCompressed && handrail && isWanted('compressed')) {
      const compressed = { ...handrail, run: (seconds) => handrail.run(seconds, AS_A_BROWSER) };
      const brief = { ...pace, warmUp: 0.5, leadIn: 0.2, seconds: pace.seconds / 2, profile: undefined };
      yield [
        `${chosen.title}: the cost of compression`,
        await race(stage, { handrail, compressed }, brief),
        `${name}, compressed`,
      ];
    }
    for (const { server } of sides) await server.stop();
  }
}
