import { finished } from 'node:stream/promises';
import type { BusboyHeaders } from '@fastify/busboy';
import type Koa from 'koa';
import { type Limits, OverLimit } from '../common/limits.ts';

export interface SentFile {
  control: string;
  name: string;
  type: string;
  size: number;
  /** Absent if the file did not fit within `uploadBytes`. */
  content: Buffer | undefined;
}

/** How far past `uploadBytes` a request is still read, and thrown away, for the sake of the text that follows its files. */
const MOST_SKIPPED_BYTES = 1024 ** 3;

/** Holds no more in memory than the limits allow, however much is sent. */
export async function readParts(
  { req, headers }: Koa.Context,
  { formBytes, formFields, uploadBytes }: Limits,
): Promise<{ input: URLSearchParams; files: SentFile[] }> {
  const mostBytes = uploadBytes + formBytes + MOST_SKIPPED_BYTES;
  const { Busboy } = await import('@fastify/busboy');
  const input = new URLSearchParams();
  const files: SentFile[] = [];
  let [readBytes, textBytes, heldBytes] = [0, 0, 0];
  try {
    if (Number(headers['content-length']) > mostBytes) throw new OverLimit('uploadBytes');
    const parser = new Busboy({
      headers: headers as BusboyHeaders,
      limits: { fieldSize: formBytes + 1, parts: formFields + 1 },
    });
    await new Promise((resolve, reject) => {
      parser.on('finish', resolve).on('error', reject);
      parser.on('partsLimit', () => reject(new OverLimit('formFields')));
      parser.on('field', (name, text) => {
        textBytes += Buffer.byteLength(name + text);
        if (textBytes > formBytes) reject(new OverLimit('formBytes'));
        else input.append(name, text);
      });
      parser.on('file', (control, stream, name, _encoding, type) => {
        stream.on('error', reject);
        // A control with no file chosen is sent as a file with no name.
        if (!name) return void stream.resume();
        textBytes += Buffer.byteLength(control + name);
        if (textBytes > formBytes) reject(new OverLimit('formBytes'));
        const file: SentFile = { control, name: cleanName(name), type: cleanType(type), size: 0, content: undefined };
        files.push(file);
        let chunks: Buffer[] | undefined = [];
        stream.on('data', (chunk: Buffer) => {
          file.size += chunk.length;
          if (!chunks) return;
          chunks.push(chunk);
          heldBytes += chunk.length;
          if (heldBytes <= uploadBytes) return;
          heldBytes -= file.size;
          chunks = undefined;
        });
        stream.on('end', () => {
          file.content = chunks && Buffer.concat(chunks);
        });
      });
      finished(req).catch(reject);
      req.pipe(parser);
      req.on('data', (chunk: Buffer) => {
        readBytes += chunk.length;
        if (readBytes > mostBytes) reject(new OverLimit('uploadBytes'));
      });
    });
    return { input, files };
  } finally {
    // A browser reads no answer until it has sent everything.
    req.unpipe().resume();
  }
}

// Browsers send a quotation mark as %22. Direction marks could disguise the ending.
const cleanName = (name: string): string =>
  name
    .replaceAll('%22', '"')
    .replace(/[\p{Cc}\p{Bidi_Control}]/gu, '')
    .normalize('NFC')
    .trim() || 'file';

const cleanType = (type: string): string => /^[\w.+-]+\/[\w.+-]+$/.exec(type)?.[0] ?? 'application/octet-stream';
