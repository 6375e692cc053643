import { createHmac, createSecretKey, type KeyObject, timingSafeEqual } from 'node:crypto';

/** 132 bits. */
const SIGNATURE_LENGTH = 22;

export interface Opened<Payload> {
  payload: Payload;
  /** A keyed hash under the very secret that signed the payload, so that rotating secrets does not change it. */
  hash(text: string): string;
}

const mac = (key: KeyObject, text: string): string =>
  createHmac('sha256', key).update(text).digest('base64url').slice(0, SIGNATURE_LENGTH);

/** Signs with the first secret and accepts any. A purpose keeps one kind of signed text from passing for another. */
export class Signer {
  readonly #keys: KeyObject[];

  constructor(secrets: readonly string[]) {
    this.#keys = secrets.map((secret) => createSecretKey(Buffer.from(secret)));
  }

  sign(purpose: string, payload: unknown): string {
    const body = Buffer.from(JSON.stringify(payload)).toString('base64url');
    return `${body}.${mac(this.#keys[0] as KeyObject, `${purpose}.${body}`)}`;
  }

  /** A secret that follows from a seed, so that only the seed has to travel. */
  derive(purpose: string, seed: string): string {
    return createHmac('sha256', this.#keys[0] as KeyObject)
      .update(`derive.${purpose}.${seed}`)
      .digest('base64url');
  }

  open<Payload>(purpose: string, signed: string | null | undefined): Opened<Payload> | undefined {
    const [, body, signature] = /^([\w-]+)\.([\w-]{22})$/.exec(signed ?? '') ?? [];
    if (!body || !signature) return undefined;
    const given = Buffer.from(signature);
    const key = this.#keys.find((each) => timingSafeEqual(given, Buffer.from(mac(each, `${purpose}.${body}`))));
    if (!key) return undefined;
    return { payload: JSON.parse(Buffer.from(body, 'base64url').toString()), hash: (text) => mac(key, `hash.${text}`) };
  }
}
