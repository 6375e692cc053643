// Signed texts that travel in addresses are parts joined by dots. Ids are fit for an address already, so they go as they
// are. Only the first part, a list of everything else, is encoded.

import { fromBase64Json, toBase64Json } from './signer.ts';

/** The list loses the members at its end that are empty, so its reader must have defaults for them. */
export function joinParts(list: readonly unknown[], ...ids: string[]): string {
  const kept = list.slice(0, list.findLastIndex(holdsSomething) + 1);
  return [toBase64Json(kept), ...ids].join('.');
}

export function splitParts<List>(body: string): [List, ...string[]] {
  const parts: unknown[] = body.split('.');
  parts[0] = fromBase64Json(parts[0] as string);
  return parts as [List, ...string[]];
}

const holdsSomething = (member: unknown): boolean =>
  typeof member === 'object' && member !== null ? Object.keys(member).length > 0 : Boolean(member);

/** Format 1 encoded everything, so its only dot is the one before the signature. */
export const isFormat1 = (signed: string): boolean => signed.indexOf('.') === signed.lastIndexOf('.');
