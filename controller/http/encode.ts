/** A shorter text is quicker as it is, since Node then writes it together with the headers. */
const LONG = 16_000;
const MOST_BYTES_A_CHARACTER = 3;

const scratch = Buffer.allocUnsafeSlow(600_000);

/** Koa would measure a text and Node then encode it. Encoding into a buffer that is large enough goes through it once. */
export function encodeIfLong(text: string): string | Buffer {
  if (text.length < LONG || text.length * MOST_BYTES_A_CHARACTER > scratch.length) return text;
  return Buffer.from(scratch.subarray(0, scratch.write(text)));
}
