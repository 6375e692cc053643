import { hash } from 'node:crypto';

/** 132 bits. */
const SIGNATURE_LENGTH = 22;
const BLOCK = 64;

export interface Opened<Payload> {
  payload: Payload;
  /** A keyed hash under the very secret that signed the payload, so that rotating secrets does not change it. */
  hash(text: string): string;
}

/**
 * HMAC-SHA-256, keyed with the secret's SHA-256 in hexadecimal. `createHmac` gives the same, but makes a native object
 * for each use, and a request needs several.
 */
export function macWith(secret: string): (text: string) => string {
  const key = Buffer.from(hash('sha256', secret));
  const inner = Buffer.from(key.map((byte) => byte ^ 0x36)).toString();
  const outer = Buffer.concat([key.map((byte) => byte ^ 0x5c)], BLOCK + 32);
  return (text) => {
    outer.write(hash('sha256', inner + text, 'binary'), BLOCK, 'binary');
    return hash('sha256', outer, 'base64url');
  };
}

/** In a time that does not tell where they differ. */
function matches(signed: string, start: number, expected: string): boolean {
  let difference = 0;
  for (let index = 0; index < SIGNATURE_LENGTH; index++)
    difference |= signed.charCodeAt(start + index) ^ expected.charCodeAt(index);
  return difference === 0;
}

/** Signs with the first secret and accepts any. A purpose keeps one kind of signed text from passing for another. */
export class Signer {
  readonly #macs: ((text: string) => string)[];
  readonly #mac: (text: string) => string;

  constructor(secrets: readonly string[]) {
    this.#macs = secrets.map(macWith);
    this.#mac = macWith(secrets[0] as string);
  }

  sign(purpose: string, payload: unknown): string {
    const body = Buffer.from(JSON.stringify(payload)).toString('base64url');
    return `${body}.${this.#mac(`${purpose}.${body}`).slice(0, SIGNATURE_LENGTH)}`;
  }

  /** A secret that follows from a seed, so that only the seed has to travel. */
  derive(purpose: string, seed: string): string {
    return this.#mac(`derive.${purpose}.${seed}`);
  }

  open<Payload>(purpose: string, signed: string | null | undefined): Opened<Payload> | undefined {
    const end = (signed?.length ?? 0) - SIGNATURE_LENGTH - 1;
    if (!signed || end < 1 || signed[end] !== '.') return undefined;
    const body = signed.slice(0, end);
    const mac = this.#macs.find((each) => matches(signed, end + 1, each(`${purpose}.${body}`)));
    if (!mac) return undefined;
    return {
      payload: JSON.parse(Buffer.from(body, 'base64url').toString()),
      hash: (text) => mac(`hash.${text}`).slice(0, SIGNATURE_LENGTH),
    };
  }
}
