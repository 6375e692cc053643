import { hash } from 'node:crypto';

/** `FAULTS=long` runs the fault tests at full size, and `SEED` changes their choices. */
export const IS_LONG = process.env.FAULTS === 'long';
export const SEED = Number(process.env.SEED ?? 1);

/** Numbers from 0 to 1, the same for each seed. */
export function seeded(seed = SEED) {
  let drawn = 0;
  return () => hash('sha256', `${seed} ${drawn++}`, 'buffer').readUInt32BE() / 2 ** 32;
}

export const cookieOf = (visitor) => [...visitor.cookies].map((pair) => pair.join('=')).join('; ');
