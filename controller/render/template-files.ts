import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { listFiles } from '../common/files.ts';
import type { Folder } from './declared.ts';
import { filesWithin } from './locate.ts';

const EXTENSION = '.njk';

export interface TemplateFile {
  path: string;
  /** It is under the application's `views/`. */
  isOwn: boolean;
  /** It comes with the framework, and so is known to depend on nothing that a stencil leaves out. */
  isStock: boolean;
  /** It is a theme's, or takes the place of one of the framework's: any page may use it without naming it. */
  isImplied: boolean;
  /** The template that had its name before it. */
  replaces?: TemplateFile | undefined;
}

const nameOf = (file: string): string => (file.endsWith(EXTENSION) ? file.slice(0, -EXTENSION.length) : file);

/** The template that one means by a name in an `include`, an `import` or an `extends`. */
export const resolveName = (from: string, to: string): string =>
  nameOf(/^\.\.?\//.test(to) ? posix.join(posix.dirname(from), to) : to);

const REPLACED = ' (replaced)';

/** The name under which a template is kept once another has taken its place. */
export const nameOfReplaced = (name: string): string => name + REPLACED;

/** The name that a template has by its path, whether or not it has been replaced. */
export const plainName = (name: string): string => name.replaceAll(REPLACED, '');

/** The templates, and under further names all that they replace. */
export function withReplaced(files: ReadonlyMap<string, TemplateFile>): Map<string, TemplateFile> {
  const all = new Map(files);
  for (const [name, { replaces }] of all)
    if (replaces) all.set(nameOfReplaced(name), { ...replaces, isImplied: false });
  return all;
}

export const sourceOf = ({ path }: TemplateFile): string => readFileSync(path, 'utf8').replace(/^\uFEFF/, '');

/** Every template by name: the framework's, replaced by those of further folders, replaced by the application's. */
export function findTemplates(root: string, further: readonly Folder[]): Map<string, TemplateFile> {
  const found = new Map<string, TemplateFile>();
  const add = (name: string, file: TemplateFile): unknown => found.set(name, { ...file, replaces: found.get(name) });
  for (const [prefix, name] of Object.entries({ 'handrail/': 'views', 'components/': 'components' })) {
    const folder = join(import.meta.dirname, name);
    for (const file of listFiles(folder, EXTENSION))
      add(prefix + nameOf(file), { path: join(folder, file), isOwn: false, isStock: true, isImplied: false });
  }
  const stockNames = new Set(found.keys());
  for (const { path, isStock, isTheme } of further) {
    // Some packages name their templates as HTML.
    for (const file of filesWithin(path).filter((each) => each.endsWith(EXTENSION) || each.endsWith('.html'))) {
      const isImplied = stockNames.has(nameOf(file)) || (isTheme && file.endsWith(EXTENSION));
      add(nameOf(file), { path: join(path, file), isOwn: false, isStock, isImplied });
    }
  }
  for (const file of listFiles(join(root, 'views'), EXTENSION))
    add(nameOf(file), { path: join(root, 'views', file), isOwn: true, isStock: false, isImplied: false });
  return found;
}
