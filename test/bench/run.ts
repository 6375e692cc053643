// Usage: npm run bench -- [--quick] [--json] [PART or CASE ...] [--warm-up S] [--rounds N] [--seconds S] [--profile FILE]
// A case is one table of the part `journey` or `pages`. --profile writes a V8 profile of Handrail's rounds in the last case.
// BENCH_ONLY names the contestants, as in BENCH_ONLY=handrail,koa.
import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { journeyBenchmark } from './journey.ts';
import { CASES, pagesBenchmark } from './pages.ts';
import { openStage } from './stage.ts';

const text = { type: 'string' } as const;
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    quick: { type: 'boolean' },
    json: { type: 'boolean' },
    'warm-up': text,
    rounds: text,
    seconds: text,
    profile: text,
  },
});
const paceOf = (usual) => ({
  leadIn: usual.leadIn,
  warmUp: Number(values['warm-up'] ?? usual.warmUp),
  rounds: Number(values.rounds ?? usual.rounds),
  seconds: Number(values.seconds ?? usual.seconds),
  profile: values.profile && resolve(values.profile),
});
const FULL = { warmUp: 30, rounds: 9, leadIn: 2, seconds: 5 };
// V8 goes on compiling a server's code for half a minute, on the cores that are being measured. A shorter warm-up measures that.
const pace = paceOf(values.quick ? { warmUp: 12, rounds: 5, leadIn: 1.5, seconds: 3 } : FULL);
const pagesPace = paceOf(values.quick ? { warmUp: 20, rounds: 5, leadIn: 0.5, seconds: 2 } : FULL);
const only = process.env.BENCH_ONLY?.split(',');

const PARTS = {
  shortcuts: async (stage) => (await import('./shortcuts.ts')).shortcutsBenchmark(stage, pace),
  items: async (stage) => (await import('./items.ts')).itemsBenchmark(stage, pace),
  growth: async (stage) => (await import('./growth.ts')).growthBenchmark(stage, pace),
  data: async (stage) => (await import('./data.ts')).dataBenchmark(stage),
  jobs: async (stage) =>
    (await import('./jobs.ts')).jobsBenchmark(stage, values.quick, process.env.BENCH_ONLY?.split(';')),
  start: async () => (await import('./start.ts')).startBenchmark(values.quick),
  journey: (stage) => journeyBenchmark(stage, pace, undefined, only),
  pages: (stage) => pagesBenchmark(stage, pagesPace, CASES, only),
};
const CHOICES = {
  ...PARTS,
  crowd: (stage) => journeyBenchmark(stage, pace, ['journey'], only),
  alone: (stage) => journeyBenchmark(stage, pace, ['alone'], only),
  ...Object.fromEntries(CASES.map((name) => [name, (stage) => pagesBenchmark(stage, pagesPace, [name], only)])),
};
const wanted = positionals.length > 0 ? positionals : values.quick ? ['journey', 'pages'] : Object.keys(PARTS);
const unknown = wanted.find((name) => !Object.hasOwn(CHOICES, name));
if (unknown) throw new Error(`There is no benchmark "${unknown}". Choose from ${Object.keys(CHOICES).join(', ')}.`);

// Only variants.js needs more of the package than an installation can import.
const FOR_VARIANTS = [
  'application/listen.ts',
  'application/log.ts',
  'application/open.ts',
  'application/prepare.ts',
  'database/migrate.ts',
];
const modules = wanted.includes('shortcuts') ? FOR_VARIANTS : [];
execFileSync(process.execPath, ['controller/cli/build.js', ...modules], { stdio: 'inherit' });

const cases = {};
for (const name of wanted) {
  const stage = await openStage();
  try {
    for await (const [title, table, key] of await CHOICES[name](stage)) {
      console.log(`\n${title} (${stage.hardware})`);
      console.table(table);
      if (key) cases[key] = Object.fromEntries(Object.entries(table).map(([who, row]) => [who, row['journeys/s']]));
    }
  } finally {
    await stage.close();
  }
}
// Journeys a second for each contestant. Those of the journey are at the top, and the other cases follow under `cases`.
const { journey, ...others } = cases;
if (values.json) console.log(JSON.stringify({ ...journey, cases: others }));
