// What `templates` and `assets` name, in the config and in the `theme.json` of each theme that it leads to.

import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Finding } from '../common/finding.ts';
import { suggest } from '../common/suggest.ts';
import { isObject } from '../machine/checks/checker.ts';
import { filesWithin, isFolder, isWithin, locate, packageOf, THEMES } from './locate.ts';

const MANIFEST = 'theme.json';
const MANIFEST_KEYS = ['templates', 'assets'];
const ASSET_NAME = /^[\w@-][\w@.-]*(\/[\w@-][\w@.-]*)*$/;

export interface Folder {
  path: string;
  /** It has a manifest, and so gives styles, scripts, assets and messages as well as templates. */
  isTheme: boolean;
  /** It comes with the framework, or is named by a theme that does. */
  isStock: boolean;
}

interface Declaration {
  templates?: unknown;
  assets?: unknown;
}

interface Origin {
  /** Absent for the config. */
  file?: string;
  bases: readonly string[];
  isStock: boolean;
}

/** In both lists, a later entry replaces what an earlier one gives. */
export class Declared {
  readonly folders: Folder[] = [];
  readonly assets: [name: string, path: string][] = [];
  readonly #root: string;
  readonly #findings: Finding[];
  readonly #seen = new Set<string>();

  constructor(config: Declaration, root: string, findings: Finding[]) {
    this.#root = root;
    this.#findings = findings;
    this.#read(config, { bases: [root], isStock: false });
  }

  get themes(): string[] {
    return this.folders.filter(({ isTheme }) => isTheme).map(({ path }) => path);
  }

  #read({ templates = [], assets = {} }: Declaration, origin: Origin): void {
    if (!Array.isArray(templates)) this.#expected(origin, 'templates', "an array such as ['koa-handrail/govuk']");
    // The first that is named wins.
    else for (const [index, name] of [...templates.entries()].reverse()) this.#addFolder(name, origin, index);
    if (!isObject(assets)) this.#expected(origin, 'assets', "an object such as { 'htmx.js': 'htmx.org/dist/htmx.js' }");
    else for (const [name, source] of Object.entries(assets)) this.#addAssets(name, source, origin);
  }

  #addFolder(name: unknown, origin: Origin, index: number): void {
    const path = this.#find(name, origin, `templates[${index}]`);
    if (!path || this.#seen.has(path)) return;
    if (!isFolder(path)) return void this.#expected(origin, `templates[${index}]`, 'a folder, and this is a file');
    this.#seen.add(path);
    const isTheme = existsSync(join(path, MANIFEST));
    const isStock = origin.isStock || (isTheme && isWithin(THEMES, path));
    if (isTheme) this.#readTheme(path, isStock);
    // Design systems lay their macros out as Handrail does its components, but expect other variables.
    else if (['macro.njk', 'template.njk'].every((file) => existsSync(join(path, 'components', 'button', file)))) {
      const problem = "its components/ would take the place of Handrail's own";
      const hint = "Name the folder above it, as in 'govuk-frontend/dist'.";
      return void this.#report(origin, 'conflicting-keys', `templates[${index}]`, problem, hint);
    }
    this.folders.push({ path, isTheme, isStock });
  }

  #readTheme(folder: string, isStock: boolean): void {
    const path = join(folder, MANIFEST);
    const origin = { file: relative(this.#root, path), bases: [folder, this.#root], isStock };
    let manifest: unknown;
    try {
      manifest = JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, ''));
    } catch (error) {
      return void this.#report(origin, 'broken-theme', '', (error as Error).message, 'Mend the JSON.');
    }
    if (!isObject(manifest)) return void this.#expected(origin, '', 'an object, which may be empty');
    for (const key of Object.keys(manifest).filter((each) => !MANIFEST_KEYS.includes(each)))
      this.#report(origin, 'unknown-key', key, `no key "${key}"`, suggest(key, MANIFEST_KEYS));
    this.#read(manifest, origin);
    const own = join(folder, 'assets');
    if (existsSync(own)) for (const file of filesWithin(own)) this.assets.push([file, join(own, file)]);
  }

  #addAssets(name: string, source: unknown, origin: Origin): void {
    const at = `assets.${name}`;
    if (!ASSET_NAME.test(name)) {
      const hint = 'Use a file\'s or a folder\'s name, such as "chart.js" or "icons/large".';
      return void this.#report(origin, 'bad-name', at, `"${name}" is not a valid name`, hint);
    }
    const path = this.#find(source, origin, at);
    if (!path) return;
    if (!isFolder(path)) this.assets.push([name, path]);
    else if (existsSync(this.#root) && isWithin(path, realpathSync(this.#root)))
      this.#expected(origin, at, 'a folder of public files. This one holds the application itself');
    else for (const file of filesWithin(path)) this.assets.push([`${name}/${file}`, join(path, file)]);
  }

  #find(name: unknown, origin: Origin, at: string): string | undefined {
    if (typeof name !== 'string' || name === '')
      return void this.#expected(origin, at, "a path such as './shared' or 'govuk-frontend/dist'");
    const path = locate(name, origin.bases);
    if (path) return path;
    const needed = packageOf(name);
    if (needed === 'koa-handrail') {
      const themes = readdirSync(THEMES).map((theme) => `${needed}/${theme}`);
      this.#report(origin, 'missing-file', at, `no theme "${name}"`, suggest(name, themes));
    } else if (!needed || locate(needed, origin.bases)) {
      const hint = `Give a path from the folder of ${origin.file ? MANIFEST : 'config.ts'}, or one that starts with a package's name.`;
      this.#report(origin, 'missing-file', at, `nothing is at "${name}"`, hint);
    } else if (!this.#seen.has(needed)) {
      this.#seen.add(needed);
      const hint = `Run: npm install ${needed}${origin.file ? '' : '. If it is a folder of yours, mend its path.'}`;
      this.#report(origin, 'missing-package', at, `the package "${needed}" is not installed`, hint);
    }
    return undefined;
  }

  #expected(origin: Origin, path: string, expected: string): void {
    this.#report(origin, 'wrong-type', path, 'not a valid value', `Expected ${expected}.`);
  }

  #report({ file }: Origin, id: string, path: string, problem: string, hint: string): void {
    this.#findings.push({ id, ...(file && { file }), path, problem, hint });
  }
}
