// Runs the test files in a few processes at a time, on one scratch PostgreSQL.

import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { listFiles } from '../../common/files.ts';
import { SCRATCH_SERVER, startScratch } from '../../database/embedded/launch.ts';
import type { Invocation } from '../command.ts';
import { TestProcess } from './test-process.ts';

const MOST_AT_ONCE = 4;

export async function runTests({ folder, words, flags }: Invocation): Promise<number> {
  const files = ['test', 'examples']
    .flatMap((name) => listFiles(join(folder, name), '.test.ts').map((file) => `${name}/${file}`))
    .filter(
      (file) => !file.includes('node_modules') && (words.length === 0 || words.some((part) => file.includes(part))),
    );
  const scratch = process.env.DATABASE_URL || files.length === 0 ? undefined : await startScratch();
  const env = { ...process.env, ...(scratch && { DATABASE_URL: scratch.url, [SCRATCH_SERVER]: scratch.url }) };
  const totals = { passed: 0, failed: files.length === 0 ? 1 : 0, skipped: 0 };

  const queue = files.values();
  async function work(): Promise<void> {
    let runner: TestProcess | undefined;
    for (const file of queue) {
      const started = Date.now();
      runner ??= new TestProcess(env);
      const { passed, skipped, problems, ...report } = await runner.run(join(folder, file));
      if (flags['no-skips']) problems.push(...skipped.map((name) => `Not run: ${name}`));
      const failed = report.failed + problems.length;
      // What a failure has left behind must not fail the next file.
      if (failed) await runner.end();
      totals.passed += passed;
      totals.failed += failed;
      totals.skipped += skipped.length;
      console.log(`${failed ? 'FAIL' : 'ok  '} ${file} (${passed}, ${Date.now() - started} ms)`);
      for (const name of skipped) console.log(`     skipped: ${name}`);
      if (!failed) continue;
      console.log([runner.output, ...problems, ''].join('\n'));
      runner = undefined;
    }
    if (runner && (await runner.end()) !== 0) {
      totals.failed++;
      console.log(`FAIL after the last file\n${runner.output}`);
    }
  }
  // One more than there are cores, since a test spends part of its time waiting.
  await Promise.all(Array.from({ length: Math.min(availableParallelism() + 1, MOST_AT_ONCE) }, work));
  await scratch?.stop();

  if (files.length === 0) console.log('No test file was found.');
  console.log(`${totals.passed} passed, ${totals.failed} failed${totals.skipped ? `, ${totals.skipped} skipped` : ''}`);
  return totals.failed ? 1 : 0;
}
