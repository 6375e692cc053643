// Signed text can be read by anyone who has it. What a person typed may stay in a browser's history, so it is encrypted.

import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Signer } from './signer.ts';

const [NONCE_BYTES, TAG_BYTES] = [12, 16];

const keyOf = (signer: Signer): Buffer => Buffer.from(signer.derive('seal', ''), 'base64url');

export function seal(signer: Signer, payload: unknown): string {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv('aes-256-gcm', keyOf(signer), nonce);
  const body = Buffer.concat([cipher.update(deflateRawSync(JSON.stringify(payload))), cipher.final()]);
  return Buffer.concat([nonce, cipher.getAuthTag(), body]).toString('base64url');
}

/** Gives nothing unless the text was sealed, whole, under the present secret. */
export function unseal<Payload>(signer: Signer, sealed: string): Payload | undefined {
  const bytes = Buffer.from(sealed, 'base64url');
  const start = NONCE_BYTES + TAG_BYTES;
  if (bytes.length <= start) return undefined;
  const decipher = createDecipheriv('aes-256-gcm', keyOf(signer), bytes.subarray(0, NONCE_BYTES));
  decipher.setAuthTag(bytes.subarray(NONCE_BYTES, start));
  try {
    const body = Buffer.concat([decipher.update(bytes.subarray(start)), decipher.final()]);
    return JSON.parse(inflateRawSync(body).toString());
  } catch {
    return undefined;
  }
}
