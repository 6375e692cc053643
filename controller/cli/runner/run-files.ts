// Runs the test files that the runner sends, one after another, with `uvu` and `uvu/assert` resolved to their guarded versions.

import { on } from 'node:events';
import { register } from 'node:module';
import { extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { hashCheaply } from '../../auth/passwords.ts';
import { keepingPrinted } from './printed.ts';

const queue: unknown[] = [];
Object.assign(globalThis, { UVU_DEFER: 1, UVU_QUEUE: queue });
register('./resolve-guards.js', import.meta.url, { data: extname(import.meta.url) });
hashCheaply();
const messages = on(process, 'message');
process.on('disconnect', () => process.exit());

const { begin, exec, report } = await import('./guarded-uvu.ts');
for await (const [{ file, grep }] of messages) {
  if (!file) break;
  queue.splice(0, queue.length, [null]);
  begin(grep);
  await keepingPrinted(() => import(pathToFileURL(file).href));
  await exec();
  process.send?.(report());
}
// The exit below gives the testing kit no chance to do this itself.
await Promise.all(process.listeners('beforeExit').map((listener) => listener(0)));
process.exit(0);
