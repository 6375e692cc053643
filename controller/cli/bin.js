#!/usr/bin/env node
// The `handrail` command. The package has it compiled; a checkout compiles it whenever its sources have changed.
import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

if (existsSync(new URL('main.ts', import.meta.url))) {
  if (!existsSync(new URL('../../node_modules/tsx', import.meta.url))) await import('./install.js');
  // On a read-only disk there is no bundle, and tsx runs the sources. It also reports any mistake in them.
  const bundle = await (await import('./bundle-framework.js')).cachedBundle().catch(() => undefined);
  process.setSourceMapsEnabled(true);
  if (bundle) {
    globalThis[Symbol.for('handrail.bundle')] = `${pathToFileURL(bundle)}/`;
    await import(`${pathToFileURL(bundle)}/cli/main.js`);
  } else {
    (await import('tsx/esm/api')).register();
    await import('./main.ts');
  }
} else await import('../../dist/cli/main.js');
