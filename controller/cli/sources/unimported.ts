// A source that nothing imports may be there for a package to load, as a tool for migrations or routes does. That takes tsx.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Esbuild } from '../../common/esbuild.ts';

const NOT_THE_SERVERS = /^(\..*|node_modules|dist|docs|examples|test|vendor|views)$/;
const TYPESCRIPT = /(?<!\.d|\.test)\.([cm]?ts|tsx)$/;
/** In a checkout, the framework lies in the store's folder. */
const FRAMEWORK = join(import.meta.dirname, '..', '..');

const sourcesIn = (folder: string): string[] =>
  readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (NOT_THE_SERVERS.test(entry.name) || path === FRAMEWORK) return [];
    return entry.isDirectory() ? sourcesIn(path) : TYPESCRIPT.test(entry.name) ? path : [];
  });

/** One that holds more than types, if the application has any. */
export async function unimportedSource(
  { transform }: Esbuild,
  root: string,
  isImported: (path: string) => boolean,
): Promise<string | undefined> {
  for (const path of sourcesIn(root).filter((each) => !isImported(each))) {
    const { code } = await transform(readFileSync(path), { loader: path.endsWith('x') ? 'tsx' : 'ts' });
    if (!/^(export \{\};)?$/.test(code.trim())) return path;
  }
  return undefined;
}
