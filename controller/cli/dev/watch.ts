// Which files an application is made of, and whether they have changed. They are looked at before each request, so
// that no page is ever served from old files, however the editor saves them.

import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { BuildFailure } from 'esbuild';
import { withEsbuild } from '../../common/esbuild.ts';

const NEVER_WATCHED = /^(\..*|node_modules|.*~)$/;
const BESIDE_THE_APPLICATION = /^(dist|docs|examples|test|vendor)$/;
const SOURCE = /\.([cm]?[jt]sx?|json|njk|css|sql|svg|png|jpe?g|webp|woff2?)$/;

/** When each file last changed, by its path. */
export type Stamps = Map<string, number | undefined>;

function filesAt(path: string, isLeftOut = (_name: string) => false): string[] {
  try {
    return readdirSync(path, { withFileTypes: true })
      .filter(({ name }) => !NEVER_WATCHED.test(name) && !isLeftOut(name))
      .flatMap((entry) => (entry.isDirectory() ? filesAt(join(path, entry.name)) : join(path, entry.name)));
  } catch {
    // It is a file, or has just gone.
    return [path];
  }
}

function changedAt(file: string): number | undefined {
  try {
    return statSync(file, { throwIfNoEntry: false })?.ctimeMs;
  } catch {
    return undefined;
  }
}

/** Of every file at or below some paths. */
export const stampsOf = (paths: readonly string[]): Stamps =>
  new Map(paths.flatMap((path) => filesAt(path)).map((file) => [file, changedAt(file)]));

export const areSame = (before: Stamps, now: Stamps): boolean =>
  before.size === now.size && [...now].every(([file, time]) => before.has(file) && before.get(file) === time);

/** What some modules import, apart from packages. If they have mistakes, the files that hold those. */
async function importedBy(entryPoints: string[], folder: string): Promise<string[]> {
  const options = { bundle: true, write: false, metafile: true, logLevel: 'silent', outdir: 'unused' } as const;
  const files = await withEsbuild(({ build }) =>
    build({
      ...options,
      entryPoints,
      absWorkingDir: folder,
      format: 'esm',
      platform: 'node',
      packages: 'external',
      external: ['koa-handrail'],
    }),
  ).then(
    ({ metafile }) => Object.keys(metafile.inputs),
    ({ errors = [] }: BuildFailure) => errors.flatMap(({ location }) => location?.file ?? []),
  );
  return files.map((file) => resolve(folder, file)).filter((file) => existsSync(file));
}

/** The sources in the application's folder, all of `views/`, and whatever else it turns out to use. */
export class Watch {
  readonly #folder: string;
  readonly #others = new Set<string>();
  #seen: Stamps = new Map();
  #seenAt = 0;

  constructor(folder: string) {
    this.#folder = folder;
    this.#others.add(join(folder, 'views'));
  }

  /** Since it was last asked. */
  hasChanged(): boolean {
    const [before, askedAt] = [this.#seen, Date.now()];
    const sources = filesAt(this.#folder, (name) => BESIDE_THE_APPLICATION.test(name)).filter((file) =>
      SOURCE.test(file),
    );
    const now = stampsOf([...this.#others]);
    for (const file of sources) if (!now.has(file)) now.set(file, changedAt(file));
    if (areSame(before, now)) return false;
    [this.#seen, this.#seenAt] = [now, askedAt];
    return true;
  }

  /** Also watches some files and folders, and what those that are modules import. */
  async add(paths: readonly string[]): Promise<void> {
    const modules = paths.filter((path) => /\.[cm]?[jt]sx?$/.test(path));
    const imported = modules.length > 0 ? await importedBy(modules, this.#folder) : [];
    const fresh = [...paths, ...imported].filter((path) => !this.#others.has(path));
    for (const path of fresh) this.#others.add(path);
    // One that has changed since the last start began may have been read before that, so it counts as a change.
    for (const [file, time] of stampsOf(fresh))
      if (!this.#seen.has(file) && (time ?? 0) < this.#seenAt) this.#seen.set(file, time);
  }
}
