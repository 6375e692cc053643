// What each shortcut gains. Rounds of seconds differ by more than most shortcuts give, so one process serves the
// application with and without each, and the two take turns in slices of a quarter of a second.

import { join } from 'node:path';
import { SHORTCUTS } from '../../controller/application/open.ts';
import { HANDRAIL } from './journey.ts';
import { rounded } from './stage.ts';
import { load } from './visitors.ts';

const SLICE_SECONDS = 0.25;

/** By how much "on" is faster than "off", from the logarithms of their ratios, without the extreme tenths. */
function gainOf(logs) {
  const trimmed = Math.floor(logs.length / 10);
  const kept = logs.toSorted((a, b) => a - b).slice(trimmed, logs.length - trimmed);
  const mean = kept.reduce((sum, each) => sum + each) / kept.length;
  const variance = logs.reduce((sum, each) => sum + (each - mean) ** 2, 0) / logs.length;
  return {
    'gain %': rounded(100 * Math.expm1(mean), 1),
    'standard error': rounded(100 * Math.sqrt(variance / logs.length), 1),
  };
}

async function compare(stage, application, names, { warmUp, rounds }) {
  const server = await stage.serve(
    ['--import', 'tsx', join(import.meta.dirname, 'variants.js'), application],
    await stage.database(),
  );
  const rate = async (without, seconds = SLICE_SECONDS) => {
    await server.tell({ without });
    return (await load(server.port, (_, elapsed) => elapsed > seconds)).rate;
  };
  for (const name of names) await rate(name, 1);
  await rate('', warmUp);
  const logs = new Map(names.map((name) => [name, []]));
  let before = await rate('');
  for (let round = 0; round < rounds * 5; round++) {
    for (const name of names) {
      const [off, after] = [await rate(name), await rate('')];
      logs.get(name).push(Math.log((before + after) / 2 / off));
      before = after;
    }
  }
  await server.stop();
  return Object.fromEntries([...logs].map(([name, each]) => [name, gainOf(each)]));
}

export async function* shortcutsBenchmark(stage, pace) {
  yield ['Each shortcut, on the journey', await compare(stage, HANDRAIL, [...SHORTCUTS, 'all'], pace)];
}
