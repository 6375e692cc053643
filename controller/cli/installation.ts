import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import { StartError } from '../common/start-error.ts';
import { suggest } from '../common/suggest.ts';
import type { Config } from '../machine/config.ts';
import { importOnly } from './sources/import.ts';

export const PACKAGE_ROOT = resolve(import.meta.dirname, '..', '..');
export const BIN = join(PACKAGE_ROOT, 'controller', 'cli', 'bin.js');
export const IS_CHECKOUT = import.meta.url.endsWith('.ts');

/** One of the framework's own modules, for starting it by path. */
export const moduleAt = (folder: string, name: string): string => join(folder, name + extname(import.meta.url));

export interface PackageManifest {
  name: string;
  version: string;
  engines: object;
  dependencies: Record<string, string>;
  optionalDependencies: Record<string, string>;
  devDependencies: Record<string, string>;
}

export const readManifest = (): PackageManifest => JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8'));

export function configFile(folder: string): string {
  const path = resolve(folder, 'config.ts');
  if (!existsSync(path)) throw new StartError(`There is no config.ts in ${resolve(folder)}.`);
  return path;
}

export const loadConfig = async (folder: string): Promise<Config> =>
  (await importOnly<{ default: Config }>(configFile(folder))).default;

export function exampleFolder(name = ''): string {
  const examples = join(PACKAGE_ROOT, 'examples');
  const names = readdirSync(examples).filter((each) => existsSync(join(examples, each, 'config.ts')));
  if (names.includes(name)) return join(examples, name);
  throw new StartError(`${name ? `There is no example "${name}".` : 'Name an example.'} ${suggest(name, names)}`);
}
