import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { listFiles } from '../common/files.ts';
import { suggest } from '../common/suggest.ts';
import { bundle } from './bundle.ts';

export interface Asset {
  extension: string;
  fingerprint: string;
  read(): Promise<Buffer> | Buffer;
}

const BROWSER = join(import.meta.dirname, 'browser');

/** Files by their path below some folders. One in a later folder replaces its namesake in an earlier one. */
const overlay = (...folders: string[]): Map<string, string> =>
  new Map(folders.flatMap((folder) => listFiles(folder).map((name) => [name, join(folder, name)])));

function fingerprintOf(contents: readonly Buffer[]): string {
  return contents
    .reduce((hash, content) => hash.update(content), createHash('sha256'))
    .digest('hex')
    .slice(0, 12);
}

/**
 * What browsers load; no other name can ever be served. `handrail.css` and `handrail.js` hold every component's
 * `style.css` and `script.js`, and a component's `widget.js` is `widgets/NAME.js`, for the pages that ask for it.
 * `typing.js` is fetched once someone uses a form.
 */
export class Assets {
  readonly #assets = new Map<string, Asset>();

  constructor(root: string) {
    const components = overlay(join(import.meta.dirname, 'components'), join(root, 'views', 'components'));
    const named = (file: string): string[] => [...components.values()].filter((path) => basename(path) === file);
    // From the sources, so that pages can name a bundle before it is built, and every process names it alike.
    const sources = [...overlay(BROWSER).values(), ...components.values()].filter((path) => !path.endsWith('.njk'));
    const fingerprint = fingerprintOf(sources.map((path) => readFileSync(path)));
    const addBundle = (name: string, kind: 'js' | 'css', paths: string[]): void => {
      let built: Promise<Buffer> | undefined;
      const read = (): Promise<Buffer> => {
        built ??= bundle(paths, kind);
        return built;
      };
      this.#assets.set(name, { extension: `.${kind}`, fingerprint, read });
    };
    addBundle('handrail.css', 'css', [join(BROWSER, 'base.css'), ...named('style.css'), join(BROWSER, 'media.css')]);
    addBundle('handrail.js', 'js', [join(BROWSER, 'main.js'), ...named('script.js')]);
    addBundle('typing.js', 'js', [join(BROWSER, 'typing', 'main.js')]);
    for (const path of named('widget.js')) addBundle(`widgets/${basename(dirname(path))}.js`, 'js', [path]);

    for (const [name, path] of overlay(join(import.meta.dirname, 'assets'), join(root, 'views', 'assets'))) {
      const body = readFileSync(path);
      this.#assets.set(name, { extension: extname(name), fingerprint: fingerprintOf([body]), read: () => body });
    }
  }

  find(name: string): Asset | undefined {
    return this.#assets.get(name);
  }

  /** The name with its fingerprint, which lets browsers keep it for good. */
  versioned(name: string): string {
    const asset = this.#assets.get(name);
    if (!asset) throw new Error(`No file views/assets/${name}. ${suggest(name, this.#assets.keys())}`);
    return `${encodeURI(name)}?v=${asset.fingerprint}`;
  }
}
