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

export const toBase64Json = (value: unknown): string => Buffer.from(JSON.stringify(value)).toString('base64url');
export const fromBase64Json = <Value>(text: string): Value => JSON.parse(Buffer.from(text, 'base64url').toString());

/** Signs with the first secret and accepts any. A purpose keeps one kind of signed text from passing for another. */
export class Signer {
  /** Whether page tokens and new runs' addresses must be written so that a process of format 1 can read them. */
  readonly writesFormat1: () => boolean;
  readonly #macs: ((text: string) => string)[];
  readonly #mac: (text: string) => string;

  constructor(secrets: readonly string[], writesFormat1 = (): boolean => false) {
    this.writesFormat1 = writesFormat1;
    this.#macs = secrets.map(macWith);
    this.#mac = macWith(secrets[0] as string);
  }

  sign(purpose: string, payload: unknown): string {
    return this.signText(purpose, toBase64Json(payload));
  }

  /** For a body that is fit for an address as it is. */
  signText(purpose: string, body: string): string {
    return `${body}.${this.#mac(`${purpose}.${body}`).slice(0, SIGNATURE_LENGTH)}`;
  }

  /** A secret that follows from a seed, so that only the seed has to travel. */
  derive(purpose: string, seed: string): string {
    return this.#mac(`derive.${purpose}.${seed}`);
  }

  open<Payload>(purpose: string, signed: string | null | undefined): Opened<Payload> | undefined {
    const opened = this.openText(purpose, signed);
    return opened && { payload: fromBase64Json(opened.payload), hash: opened.hash };
  }

  openText(purpose: string, signed: string | null | undefined): Opened<string> | undefined {
    const end = (signed?.length ?? 0) - SIGNATURE_LENGTH - 1;
    if (!signed || end < 1 || signed[end] !== '.') return undefined;
    const body = signed.slice(0, end);
    const mac = this.#macs.find((each) => matches(signed, end + 1, each(`${purpose}.${body}`)));
    return mac && { payload: body, hash: (text) => mac(`hash.${text}`).slice(0, SIGNATURE_LENGTH) };
  }
}
