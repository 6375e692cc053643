import { median, rounded } from './stage.ts';

const rangeOf = (numbers, places) =>
  `${rounded(Math.min(...numbers), places)}–${rounded(Math.max(...numbers), places)}`;

/**
 * The entrants take turns, in an order that turns too. Gives each one's medians over the rounds.
 * An entrant has a `server`, and `run(seconds)`, which loads it. Its `count()` says how many journeys are stored.
 */
export async function race(stage, entrants, { warmUp, rounds, leadIn, seconds, profile }) {
  const results = [];
  for (const [name, entrant] of Object.entries(entrants))
    results.push({ name, ...entrant, rounds: [], journeys: 0, before: await entrant.count?.() });
  async function run(entrant, duration) {
    const result = await entrant.run(duration);
    entrant.journeys += result.journeys;
    return result;
  }

  for (const entrant of results) await run(entrant, warmUp);
  if (profile) await entrants.handrail.server.tell({ profile: 'start' });
  for (let round = 0; round < rounds; round++) {
    for (const entrant of results.map((_, index) => results[(index + round) % results.length])) {
      await entrant.reset?.();
      await stage.settle();
      // Every server is slow for a moment after it has stood idle.
      await run(entrant, leadIn);
      const before = [entrant.server.cpu(), stage.databaseCpu()];
      const { journeys, rate, p99, bytes } = await run(entrant, seconds);
      const [server, database] = [entrant.server.cpu() - before[0], stage.databaseCpu() - before[1]].map(
        (ms) => ms / journeys,
      );
      const { rss } = await entrant.server.memory(false);
      entrant.rounds.push({ rate, p99, server, database, rss, kB: bytes / journeys / 1000 });
    }
  }
  if (profile) await entrants.handrail.server.tell({ profile: 'stop', file: profile });

  const ratesOf = (entrant) => entrant.rounds.map(({ rate }) => rate);
  const handrail = results.find(({ name }) => name === 'handrail');
  const table = {};
  for (const entrant of results) {
    const { name, count, before, journeys } = entrant;
    const stored = count ? (await count()) - before : journeys;
    if (stored !== journeys) throw new Error(`${name} stored ${stored} of ${journeys} journeys`);
    const of = (figure, places) => rounded(median(entrant.rounds.map((round) => round[figure])), places);
    const rates = ratesOf(entrant);
    table[name] = {
      'journeys/s': of('rate', 0),
      range: rangeOf(rates, 0),
      'p99 ms': of('p99', 1),
      'server CPU ms': of('server', 2),
      'database CPU ms': of('database', 2),
      'RSS MB': of('rss', 0),
      'kB sent': of('kB', 1),
    };
    if (!handrail || entrant === handrail) continue;
    table[name]['Handrail ÷ this'] = rounded(median(ratesOf(handrail)) / median(rates));
    table[name]['by round'] = rangeOf(
      ratesOf(handrail).map((rate, round) => rate / rates[round]),
      2,
    );
  }
  return table;
}
