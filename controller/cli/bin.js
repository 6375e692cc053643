#!/usr/bin/env node
// The `handrail` command. A checkout runs its TypeScript as it is; the package has it compiled.
import { existsSync } from 'node:fs';

if (existsSync(new URL('main.ts', import.meta.url))) {
  if (!existsSync(new URL('../../node_modules/tsx', import.meta.url))) await import('./install.js');
  (await import('tsx/esm/api')).register();
  await import('./main.ts');
} else await import('../../dist/cli/main.js');
