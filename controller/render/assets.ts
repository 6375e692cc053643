import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { listFiles } from '../common/files.ts';
import { suggest } from '../common/suggest.ts';
import { type Built, bundle } from './bundle.ts';
import { joinStyles, withServedAddresses } from './theme-styles.ts';

export interface Asset {
  extension: string;
  fingerprint: string;
  read(): Promise<Buffer> | Buffer;
}

/** What the config adds to the framework's assets and those in `views/`. */
export interface Additions {
  files: readonly [name: string, path: string][];
  themes: readonly { folder: string; style: Built | undefined; script: Built | undefined }[];
  script: Built | undefined;
}

const BROWSER = join(import.meta.dirname, 'browser');
const COMPONENTS = join(import.meta.dirname, 'components');

/** Files by their path below some folders. One in a later folder replaces its namesake in an earlier one. */
const overlay = (...folders: string[]): Map<string, string> =>
  new Map(folders.flatMap((folder) => listFiles(folder).map((name) => [name, join(folder, name)])));

function fingerprintOf(contents: readonly (Buffer | string)[]): string {
  return contents
    .reduce((hash, content) => hash.update(content), createHash('sha256'))
    .digest('hex')
    .slice(0, 12);
}

function once<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => {
    value ??= make();
    return value;
  };
}

/** A package may hold thousands of files, so none is read before a page names it or a browser asks for it. */
function fileAsset(name: string, load: () => Buffer): Asset {
  const read = once(load);
  const fingerprint = once(() => fingerprintOf([read()]));
  return {
    extension: extname(name),
    read,
    get fingerprint() {
      return fingerprint();
    },
  };
}

/**
 * What browsers load; no other name can ever be served. `handrail.css` and `handrail.js` hold every component's
 * `style.css` and `script.js`, and a component's `widget.js` is `widgets/NAME.js`, for the pages that ask for it.
 * `typing.js` is fetched once someone uses a form.
 */
export class Assets {
  readonly #assets = new Map<string, Asset>();

  constructor(root: string, { files, themes, script }: Additions) {
    for (const [name, path] of [...overlay(join(import.meta.dirname, 'assets')), ...files])
      this.#addFile(name, () => readFileSync(path));
    for (const [name, body] of themes.flatMap(({ style }) => style?.files ?? [])) this.#addFile(name, () => body);
    if (script) this.#addFile('handrail/application.js', () => Buffer.from(script.text));
    for (const [name, path] of overlay(join(root, 'views', 'assets'))) {
      // Read now, so that a deploy which replaces the file cannot change it under this process.
      const body = readFileSync(path);
      this.#addFile(name, () => body);
    }
    this.#addBundles(root, themes);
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

  #addFile(name: string, load: () => Buffer): void {
    this.#assets.set(name, fileAsset(name, load));
  }

  #addBundles(root: string, themes: Additions['themes']): void {
    const folders = [...themes.map(({ folder }) => folder), join(root, 'views')];
    const components = overlay(COMPONENTS, ...folders.map((folder) => join(folder, 'components')));
    const named = (file: string): string[] => [...components.values()].filter((path) => basename(path) === file);
    const addressOf = (name: string): string | undefined => this.find(name) && this.versioned(name);
    const themeStyle = themes.map(({ style }) => withServedAddresses(style?.text ?? '', addressOf)).join('');
    const themeScript = themes.map(({ script }) => script?.text ?? '').join('');
    // From the sources, so that pages can name a bundle before it is built, and every process names it alike.
    const sources = [...overlay(BROWSER).values(), ...components.values()].filter((path) => !path.endsWith('.njk'));
    const fingerprint = fingerprintOf([...sources.map((path) => readFileSync(path)), themeStyle, themeScript]);
    // A file of the same name replaces a bundle.
    const add = (name: string, build: () => Promise<Buffer>): unknown =>
      this.#assets.has(name) || this.#assets.set(name, { extension: extname(name), fingerprint, read: once(build) });

    const [base, styles, media] = [join(BROWSER, 'base.css'), named('style.css'), join(BROWSER, 'media.css')];
    add('handrail.css', async () => {
      if (!themeStyle) return bundle([base, ...styles, media], 'css');
      const stock = styles.filter((path) => path.startsWith(COMPONENTS));
      const others = styles.filter((path) => !stock.includes(path));
      return joinStyles(await bundle([base, ...stock], 'css'), themeStyle, await bundle([...others, media], 'css'));
    });
    add('handrail.js', async () =>
      Buffer.concat([await bundle([join(BROWSER, 'main.js'), ...named('script.js')], 'js'), Buffer.from(themeScript)]),
    );
    add('typing.js', () => bundle([join(BROWSER, 'typing', 'main.js')], 'js'));
    for (const path of named('widget.js')) add(`widgets/${basename(dirname(path))}.js`, () => bundle([path], 'js'));
  }
}
