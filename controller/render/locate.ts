// Finds what a config or a theme names: a file or a folder of its own, or one in an installed package.

import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';

const PACKAGE = /^(@[\w.-]+\/)?\w[\w.-]*(?=\/|$)/;
const SHIPPED = 'koa-handrail/';

export const THEMES = join(import.meta.dirname, 'themes');

export const isFolder = (path: string): boolean => statSync(path).isDirectory();

export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return !isAbsolute(way) && way.split(sep)[0] !== '..';
}

const upwardsFrom = (folder: string): string[] =>
  dirname(folder) === folder ? [folder] : [folder, ...upwardsFrom(dirname(folder))];

/** The folders where Node would look for a package that is imported from `base`, the nearest first. */
export const modulesAbove = (base: string): string[] =>
  upwardsFrom(existsSync(base) ? realpathSync(base) : resolve(base)).map((folder) => join(folder, 'node_modules'));

/** The name of the package that a path would be in. */
export const packageOf = (name: string): string | undefined => PACKAGE.exec(name)?.[0];

/**
 * The real path of a name, looked for in the first of the `bases`, and then in the packages that each of them can import.
 * Node's own resolution will not do: it finds no folders, and only the files that a package exports.
 */
export function locate(name: string, bases: readonly string[]): string | undefined {
  const installed = packageOf(name);
  const home = installed && bases.flatMap(modulesAbove).find((modules) => existsSync(join(modules, installed)));
  const path = [
    resolve(bases[0] as string, name),
    name.startsWith(SHIPPED) && join(THEMES, name.slice(SHIPPED.length)),
    home && join(home, name),
  ].find((each) => each && existsSync(each));
  return path ? realpathSync(path) : undefined;
}

/** The files below a folder that someone else fills, without hidden ones, installed packages or links that lead out of it. */
export function filesWithin(folder: string, below = ''): string[] {
  return readdirSync(join(folder, below), { withFileTypes: true }).flatMap((entry) => {
    const name = below + entry.name;
    if (entry.name.startsWith('.') || entry.name === 'node_modules') return [];
    if (entry.isDirectory()) return filesWithin(folder, `${name}/`);
    if (entry.isFile()) return name;
    const path = join(folder, name);
    return existsSync(path) && statSync(path).isFile() && isWithin(folder, realpathSync(path)) ? name : [];
  });
}
