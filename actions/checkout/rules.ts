import { createHash } from 'node:crypto';
import type { PricedCart, PricedLine } from '../../db/queries/cart.ts';

/** A line is bought whole or not at all. */
export const canBeBought = ({ stock, quantity }: PricedLine): boolean => stock !== null && stock >= quantity;

/** Changes whenever the cart or a price does. Stock is left out: the receipt accounts for lines that ran short. */
export function fingerprint({ lines }: PricedCart): string {
  const terms = lines.map(({ id, quantity, price }) => [id, quantity, price]);
  return createHash('sha256').update(JSON.stringify(terms)).digest('base64url');
}
