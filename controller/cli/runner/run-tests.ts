// Runs the test files in a few processes at a time, on one scratch PostgreSQL.

import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { listFiles } from '../../common/files.ts';
import { SCRATCH_SERVER, startScratch } from '../../database/embedded/launch.ts';
import { type Invocation, UsageError } from '../command.ts';
import { Progress } from './progress.ts';
import { TestProcess } from './test-process.ts';

const MOST_AT_ONCE = 4;

const isSlow = (file: string): boolean => file.endsWith('.slow.test.ts');

/** The slow files come first, so that the run does not end with one process at work alone. */
function chooseFiles({ folder, words, flags }: Invocation): string[] {
  if (flags.quick && flags.slow) throw new UsageError('Give --quick or --slow. With neither, every file runs.');
  const files = ['test', 'examples']
    .flatMap((name) => listFiles(join(folder, name), '.test.ts').map((file) => `${name}/${file}`))
    .filter((file) => !file.includes('node_modules'))
    .sort((a, b) => Number(isSlow(b)) - Number(isSlow(a)));
  if (words.length > 0) return files.filter((file) => words.some((part) => file.includes(part)));
  return files.filter((file) => !flags[isSlow(file) ? 'quick' : 'slow']);
}

export async function runTests(invocation: Invocation): Promise<number> {
  const { folder, flags } = invocation;
  const files = chooseFiles(invocation);
  const grep = flags.grep as string | undefined;
  const progress = new Progress(files.length);
  const scratch = process.env.DATABASE_URL || files.length === 0 ? undefined : await startScratch();
  const env = { ...process.env, ...(scratch && { DATABASE_URL: scratch.url, [SCRATCH_SERVER]: scratch.url }) };
  const totals = { passed: 0, failed: files.length === 0 ? 1 : 0, skipped: 0 };

  const queue = files.values();
  async function work(): Promise<void> {
    let runner: TestProcess | undefined;
    for (const file of queue) {
      const started = Date.now();
      progress.begin(file);
      runner ??= new TestProcess(env);
      const { passed, skipped, problems, printed, ...report } = await runner.run(join(folder, file), grep);
      if (flags['no-skips']) problems.push(...skipped.map((name) => `Not run: ${name}`));
      const failed = report.failed + problems.length;
      // What a failure has left behind must not fail the next file.
      if (failed) await runner.end();
      totals.passed += passed;
      totals.failed += failed;
      totals.skipped += skipped.length;
      progress.finish(file, `${failed ? 'FAIL' : 'ok  '} ${file} (${passed}, ${Date.now() - started} ms)`);
      for (const name of skipped) progress.print(`     skipped: ${name}`);
      if (failed) {
        progress.print([runner.output, ...problems, ''].join('\n'));
        runner = undefined;
      } else if (printed.trim()) progress.print(printed.trimEnd().replace(/^/gm, '     '));
    }
    if (runner && (await runner.end()) !== 0) {
      totals.failed++;
      progress.print(`FAIL after the last file\n${runner.output}`);
    }
  }
  // One more than there are cores, since a test spends part of its time waiting.
  await Promise.all(Array.from({ length: Math.min(availableParallelism() + 1, MOST_AT_ONCE) }, work));
  progress.stop();
  await scratch?.stop();

  if (files.length === 0) console.log('No test file was found.');
  else if (grep && totals.passed + totals.failed + totals.skipped === 0) {
    totals.failed++;
    console.log(`No test has "${grep}" in its title.`);
  }
  console.log(`${totals.passed} passed, ${totals.failed} failed${totals.skipped ? `, ${totals.skipped} skipped` : ''}`);
  return totals.failed ? 1 : 0;
}
