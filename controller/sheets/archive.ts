import { unescape as unescapeAddress } from 'node:querystring';
import type { Entry, ZipFile } from 'yauzl';
import { type Limits, OverLimit } from '../common/limits.ts';
import { unicodeOf } from './decode.ts';

export interface XmlVisitor {
  open?(name: string, attributes: Record<string, string>): void;
  close?(name: string, text: string): void;
}

const withoutPrefix = (name: string): string => name.slice(name.indexOf(':') + 1);

type Decode = (chunk: Buffer) => string;

/** XML says what it is in by its first bytes, or else in its declaration. */
async function decoderFor(start: Buffer): Promise<Decode> {
  const declared = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(start.toString('latin1', 0, 100))?.[1];
  const encoding = unicodeOf(start) ?? (declared && !/^utf/i.test(declared) ? declared : 'utf-8');
  if (encoding === 'utf-8') {
    const strict = new TextDecoder(encoding, { fatal: true });
    return (chunk) => strict.decode(chunk, { stream: true });
  }
  const decoder = (await import('iconv-lite')).default.getDecoder(encoding);
  return (chunk) => decoder.write(chunk);
}

/** A zip file of XML parts, none of which is ever held whole. */
export class Archive {
  readonly #zip: ZipFile;
  readonly #entries: ReadonlyMap<string, Entry>;

  private constructor(zip: ZipFile, entries: ReadonlyMap<string, Entry>) {
    this.#zip = zip;
    this.#entries = entries;
  }

  /** The sizes that the file states are enough to refuse it by: yauzl stops a part that outgrows its own. */
  static async open(bytes: Buffer, { workbookBytes }: Pick<Limits, 'workbookBytes'>): Promise<Archive> {
    const { fromBufferPromise } = await import('yauzl');
    const zip = await fromBufferPromise(bytes);
    const entries = new Map<string, Entry>();
    let size = 0;
    for await (const entry of zip.eachEntry()) {
      size += entry.uncompressedSize;
      if (size > workbookBytes) throw new OverLimit('workbookBytes');
      entries.set(entry.fileName.toLowerCase(), entry);
    }
    return new Archive(zip, entries);
  }

  /** A path is an address, so the part may be stored under it with its `%20` undone. */
  #entryAt(path: string): Entry | undefined {
    return this.#entries.get(path.toLowerCase()) ?? this.#entries.get(unescapeAddress(path).toLowerCase());
  }

  has(path: string): boolean {
    return this.#entryAt(path) !== undefined;
  }

  /** A part that is not there has no elements. */
  async visit(path: string, visitor: XmlVisitor): Promise<void> {
    const entry = this.#entryAt(path);
    if (!entry) return;
    const { SaxesParser } = await import('saxes');
    const parser = new SaxesParser({ position: false });
    let text = '';
    const addText = (more: string): void => {
      text += more;
    };
    parser.on('text', addText);
    parser.on('cdata', addText);
    parser.on('opentag', ({ name, attributes }) => {
      text = '';
      visitor.open?.(withoutPrefix(name), attributes as Record<string, string>);
    });
    parser.on('closetag', ({ name }) => visitor.close?.(withoutPrefix(name), text));
    let decode: Decode | undefined;
    for await (const chunk of await this.#zip.openReadStreamPromise(entry)) {
      decode ??= await decoderFor(chunk);
      parser.write(decode(chunk));
    }
    parser.close();
  }
}
