import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { listFiles } from '../files.ts';
import { suggest } from '../suggest.ts';

export interface Asset {
  name: string;
  body: Buffer;
  extension: string;
  fingerprint: string;
}

/** The framework's assets and those of `views/assets/`, read once. Only these names can ever be served. */
export class Assets {
  readonly #assets = new Map<string, Asset>();

  constructor(root: string) {
    for (const folder of [join(import.meta.dirname, 'assets'), join(root, 'views', 'assets')]) {
      for (const name of listFiles(folder)) {
        const body = readFileSync(join(folder, name));
        const fingerprint = createHash('sha256').update(body).digest('hex').slice(0, 12);
        this.#assets.set(name, { name, body, extension: extname(name), fingerprint });
      }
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
