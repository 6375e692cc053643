// Runs one test file, with `uvu` and `uvu/assert` resolved to their guarded versions, and reports to the runner.

import { register } from 'node:module';
import { extname } from 'node:path';
import { pathToFileURL } from 'node:url';

Object.assign(globalThis, { UVU_DEFER: 1, UVU_QUEUE: [[null]] });
register('./resolve-guards.js', import.meta.url, { data: extname(import.meta.url) });

const { exec, report } = await import('./guarded-uvu.ts');
await import(pathToFileURL(String(process.argv[2])).href);
await exec();
// The exit below gives the testing kit no chance to do this itself.
await Promise.all(process.listeners('beforeExit').map((listener) => listener(0)));

process.send?.(report(), () => process.exit());
