// Usage: npm run bench -- [--quick] [--json] [journey] [shortcuts] [items] [growth] [data] [jobs]
import { execFileSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { journeyBenchmark } from './journey.ts';
import { openStage } from './stage.ts';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { quick: { type: 'boolean' }, json: { type: 'boolean' } },
});
const pace = values.quick
  ? { warmUp: 12, rounds: 5, leadIn: 1.5, seconds: 3 }
  : { warmUp: 20, rounds: 9, leadIn: 2, seconds: 5 };
const PARTS = {
  shortcuts: async (stage) => (await import('./shortcuts.ts')).shortcutsBenchmark(stage, pace),
  items: async (stage) => (await import('./items.ts')).itemsBenchmark(stage, pace),
  growth: async (stage) => (await import('./growth.ts')).growthBenchmark(stage, pace),
  data: async (stage) => (await import('./data.ts')).dataBenchmark(stage),
  jobs: async (stage) =>
    (await import('./jobs.ts')).jobsBenchmark(stage, values.quick, process.env.BENCH_ONLY?.split(';')),
  journey: async (stage) => [
    ['One journey, 16 visitors at a time', await journeyBenchmark(stage, pace, process.env.BENCH_ONLY?.split(','))],
  ],
};
const wanted = positionals.length > 0 ? positionals : values.quick ? ['journey'] : Object.keys(PARTS);
const unknown = wanted.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) throw new Error(`There is no benchmark "${unknown}". Choose from ${Object.keys(PARTS).join(', ')}.`);

execFileSync(process.execPath, ['controller/cli/build.js'], { stdio: 'inherit' });

let journeys;
for (const name of wanted) {
  const stage = await openStage();
  try {
    for await (const [title, table] of await PARTS[name](stage)) {
      console.log(`\n${title} (${stage.hardware})`);
      console.table(table);
      if (name === 'journey') journeys = table;
    }
  } finally {
    await stage.close();
  }
}
if (values.json && journeys)
  console.log(
    JSON.stringify(Object.fromEntries(Object.entries(journeys).map(([name, row]) => [name, row['journeys/s']]))),
  );
