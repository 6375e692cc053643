// Runs each test file in a process of its own, several at a time, on one scratch PostgreSQL.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { SCRATCH_SERVER, startScratch } from '../../database/embedded/launch.ts';
import { listFiles } from '../../files.ts';
import type { Invocation } from '../command.ts';
import { moduleAt } from '../installation.ts';
import type { FileReport } from './guarded-uvu.ts';

const FILE_SECONDS = Number(process.env.TEST_FILE_SECONDS ?? 600);
const MOST_AT_ONCE = 4;

async function runFile(file: string, env: NodeJS.ProcessEnv): Promise<FileReport & { output: string }> {
  const execArgv = ['--import', import.meta.resolve('tsx/esm')];
  const child = fork(moduleAt(import.meta.dirname, 'run-file'), [file], { env, execArgv, silent: true });
  const timer = setTimeout(() => child.kill('SIGKILL'), FILE_SECONDS * 1000);
  let output = '';
  let report: FileReport = {
    passed: 0,
    failed: 0,
    skipped: [],
    problems: ['It ended, or was ended, before all its tests had run.'],
  };
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => (output += chunk));
  child.on('message', (message) => (report = message as FileReport));
  const [code] = await once(child, 'close');
  clearTimeout(timer);
  if (code !== 0 && report.failed + report.problems.length === 0) report.problems.push(`It exited with ${code}.`);
  return { ...report, output };
}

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
    for (const file of queue) {
      const started = Date.now();
      const { passed, skipped, problems, output, ...report } = await runFile(join(folder, file), env);
      if (flags['no-skips']) problems.push(...skipped.map((name) => `Not run: ${name}`));
      const failed = report.failed + problems.length;
      totals.passed += passed;
      totals.failed += failed;
      totals.skipped += skipped.length;
      console.log(`${failed ? 'FAIL' : 'ok  '} ${file} (${passed}, ${Date.now() - started} ms)`);
      for (const name of skipped) console.log(`     skipped: ${name}`);
      if (failed) console.log([output, ...problems, ''].join('\n'));
    }
  }
  // One more than there are cores, since a test spends part of its time waiting.
  await Promise.all(Array.from({ length: Math.min(availableParallelism() + 1, MOST_AT_ONCE) }, work));
  await scratch?.stop();

  if (files.length === 0) console.log('No test file was found.');
  console.log(`${totals.passed} passed, ${totals.failed} failed${totals.skipped ? `, ${totals.skipped} skipped` : ''}`);
  return totals.failed ? 1 : 0;
}
