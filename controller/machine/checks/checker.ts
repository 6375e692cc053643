import type { Finding } from '../../common/finding.ts';
import { suggest } from '../../common/suggest.ts';
import type { Config } from '../config.ts';

/** What the checks must know of the files, so that they do no I/O themselves. */
export interface Surroundings {
  production: boolean;
  views: ReadonlySet<string>;
  /** The zones that a layout shows. */
  zonesOf(layout: string): ReadonlySet<string>;
  messages: ReadonlySet<string>;
}

export const NAME = /^[a-z][a-z\d-]*$/i;

export const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Collects findings. It trusts no type: a config may be run without ever having been compiled. */
export class Checker {
  readonly findings: Finding[] = [];
  readonly config: Config;
  readonly surroundings: Surroundings;

  constructor(config: Config, surroundings: Surroundings) {
    this.config = config;
    this.surroundings = surroundings;
  }

  report(id: string, path: string, problem: string, hint: string): void {
    this.findings.push({ id, path, problem, hint });
  }

  expect(holds: boolean, path: string, expected: string): boolean {
    if (!holds) this.report('wrong-type', path, 'not a valid value', `Expected ${expected}.`);
    return holds;
  }

  /** Checks that a value is an object with none but the given keys. */
  object<Value>(value: Value, path: string, keys: readonly string[]): value is Value & object {
    if (!this.expect(isObject(value), path, 'an object')) return false;
    for (const key of Object.keys(value as object)) this.known('key', path ? `${path}.${key}` : key, key, keys);
    return true;
  }

  /** The members of an object, each with its path. An absent object has none. */
  members<Value>(table: Readonly<Record<string, Value>> | undefined, path: string): [string, Value, string][] {
    if (table === undefined || !this.expect(isObject(table), path, 'an object')) return [];
    return Object.entries(table).map(([name, value]) => [name, value, `${path}.${name}`]);
  }

  /** The items of an array, each with its path. An absent array has none. */
  items<Item>(list: readonly Item[] | undefined, path: string): [Item, string][] {
    if (list === undefined || !this.expect(Array.isArray(list), path, 'an array')) return [];
    return list.map((item, index) => [item, `${path}[${index}]`]);
  }

  /** One name or a list of them, each with its path. */
  names(value: string | readonly string[] | undefined, path: string): [string, string][] {
    return typeof value === 'string' ? [[value, path]] : this.items(value, path);
  }

  known(kind: string, path: string, name: unknown, names: Iterable<string>): boolean {
    const all = [...names];
    if (all.includes(name as string)) return true;
    this.report(`unknown-${kind}`, path, `no ${kind} "${String(name)}"`, suggest(String(name), all));
    return false;
  }

  /** Names appear in addresses, where case is ignored. */
  wellNamed(table: object | undefined, path: string, shape: RegExp, hint: string): void {
    const seen = new Set<string>();
    for (const name of isObject(table) ? Object.keys(table) : []) {
      if (!shape.test(name)) this.report('bad-name', `${path}.${name}`, `"${name}" is not a valid name`, hint);
      if (seen.has(name.toLowerCase())) {
        this.report(
          'bad-name',
          `${path}.${name}`,
          `"${name}" differs from another only by case`,
          'Rename one of them.',
        );
      }
      seen.add(name.toLowerCase());
    }
  }
}
