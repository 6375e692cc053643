import type { Entry, ZipFile } from 'yauzl';
import { type Limits, OverLimit } from '../common/limits.ts';

export interface XmlVisitor {
  open?(name: string, attributes: Record<string, string>): void;
  close?(name: string, text: string): void;
}

const withoutPrefix = (name: string): string => name.slice(name.indexOf(':') + 1);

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

  has(path: string): boolean {
    return this.#entries.has(path.toLowerCase());
  }

  /** A part that is not there has no elements. */
  async visit(path: string, visitor: XmlVisitor): Promise<void> {
    const entry = this.#entries.get(path.toLowerCase());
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
    const decoder = new TextDecoder('utf-8', { fatal: true });
    for await (const chunk of await this.#zip.openReadStreamPromise(entry))
      parser.write(decoder.decode(chunk, { stream: true }));
    parser.close();
  }
}
