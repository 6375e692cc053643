// Runs each test file in a process of its own, several at a time, on one scratch PostgreSQL.
// Usage: npm test -- [--no-skips] [--dir FOLDER] [PART OF A PATH]…
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { startScratch } from '../../controller/database/embedded/launch.ts';
import { listFiles } from '../../controller/files.ts';

const FILE_SECONDS = Number(process.env.TEST_FILE_SECONDS ?? 300);
const root = join(import.meta.dirname, '..', '..');
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { 'no-skips': { type: 'boolean' }, dir: { type: 'string' } },
});

const folders = values.dir ? [resolve(values.dir)] : [join(root, 'test'), join(root, 'examples')];
const files = folders
  .flatMap((folder) => listFiles(folder, '.test.ts').map((file) => join(folder, file)))
  .filter((file) => !file.includes('node_modules'))
  .filter((file) => positionals.length === 0 || positionals.some((part) => relative(root, file).includes(part)));

const scratch = process.env.DATABASE_URL ? undefined : await startScratch();
const env = { ...process.env, DATABASE_URL: process.env.DATABASE_URL || scratch.url };
const totals = { passed: 0, failed: 0, skipped: 0 };

async function runFile(file) {
  const started = Date.now();
  const child = fork(join(import.meta.dirname, 'run-file.ts'), [file], { env, silent: true });
  const timer = setTimeout(() => child.kill('SIGKILL'), FILE_SECONDS * 1000);
  let output = '';
  let report = {
    passed: 0,
    failed: 0,
    skipped: [],
    problems: ['It ended, or was ended, before all its tests had run.'],
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  child.on('message', (message) => (report = message));
  const [code] = await once(child, 'close');
  clearTimeout(timer);

  const problems = [...report.problems];
  if (values['no-skips']) problems.push(...report.skipped.map((name) => `Not run: ${name}`));
  if (code !== 0 && report.failed + problems.length === 0) problems.push(`It exited with ${code}.`);
  const failed = report.failed + problems.length;
  totals.passed += report.passed;
  totals.failed += failed;
  totals.skipped += report.skipped.length;
  console.log(`${failed ? 'FAIL' : 'ok  '} ${relative(root, file)} (${report.passed}, ${Date.now() - started} ms)`);
  for (const name of report.skipped) console.log(`     skipped: ${name}`);
  if (failed) console.log([output, ...problems, ''].join('\n'));
}

const queue = [...files];
await Promise.all(
  Array.from({ length: Math.min(availableParallelism(), 4) }, async () => {
    while (queue.length > 0) await runFile(queue.shift());
  }),
);
await scratch?.stop();

if (files.length === 0) {
  console.log('No test file was found.');
  totals.failed++;
}
console.log(`${totals.passed} passed, ${totals.failed} failed${totals.skipped ? `, ${totals.skipped} skipped` : ''}`);
process.exitCode = totals.failed ? 1 : 0;
