import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { StartError } from '../common/start-error.ts';
import type { Config } from '../machine/config.ts';
import type { ExploreOptions } from '../testing/explore/exploration.ts';
import { explore } from '../testing/explore/explore.ts';
import type { Invocation } from './command.ts';
import { configFile } from './installation.ts';
import { importSource } from './sources/import.ts';

export async function exploreCommand({ folder: base, words, flags, report }: Invocation): Promise<number> {
  const folder = resolve(base, words[0] ?? '.');
  const { default: config } = await importSource<{ default: Config }>(configFile(folder));
  const path = resolve(flags.options ? String(flags.options) : join(folder, 'test', 'explore.ts'));
  if (flags.options && !existsSync(path)) throw new StartError(`There is no file ${path}.`);
  const options = existsSync(path) ? (await importSource<{ default: ExploreOptions }>(path)).default : {};
  const { text, ...found } = await explore(config, options);
  report(found, text);
  return found.failures.length + found.states.missed.length > 0 ? 1 : 0;
}
