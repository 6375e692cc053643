import { createHmac, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { Places } from '../common/places.ts';

/** One of OWASP's equivalent scrypt settings, chosen for its modest 32 MB of memory. */
const COST = { N: 2 ** 15, r: 8, p: 3 };
const COST_IN_TESTS = { N: 2 ** 10, r: 8, p: 1 };
const KEY_BYTES = 32;

let newCost = COST;

/** For the processes of `handrail test` alone, whose databases are thrown away. No setting leads here. */
export function hashCheaply(): void {
  newCost = COST_IN_TESTS;
}

// HTTP Basic sends the password with every request. One that was right for a hash is not derived again for a minute.
const REMEMBERED_MS = 60_000;
const PROCESS_KEY = randomBytes(32);
const verified = new Set<string>();

// Opening a database connection needs one of Node's threads too, and must not wait behind a crowd of sign-ins.
const threads = new Places(Math.max(1, (Number(process.env.UV_THREADPOOL_SIZE) || 4) - 1));

async function derive(password: string, salt: Buffer, cost: typeof COST): Promise<Buffer> {
  await threads.take();
  return new Promise<Buffer>((resolve, reject) => {
    // Keyboards differ in how they compose accents.
    scrypt(password.normalize('NFC'), salt, KEY_BYTES, { ...cost, maxmem: 256 * cost.N * cost.r }, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  }).finally(() => threads.leave());
}

/** The hash carries its cost, so that the cost can be raised without locking anyone out. */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  const key = await derive(password, salt, newCost);
  return ['scrypt', newCost.N, newCost.r, newCost.p, salt.toString('base64url'), key.toString('base64url')].join('$');
}

/** With no hash it takes as long and fails, so that timing does not tell which logins exist. */
export async function verifyPassword(password: string, hash: string | undefined): Promise<boolean> {
  const proof = createHmac('sha256', PROCESS_KEY)
    .update(JSON.stringify([hash, password]))
    .digest('base64');
  if (verified.has(proof)) return true;
  const [scheme, N, r, p, salt = '', expected = ''] = hash?.split('$') ?? [];
  const cost = scheme === 'scrypt' ? { N: Number(N), r: Number(r), p: Number(p) } : newCost;
  const key = await derive(password, Buffer.from(salt, 'base64url'), cost);
  const stored = Buffer.from(expected, 'base64url');
  if (stored.length !== key.length || !timingSafeEqual(stored, key)) return false;
  verified.add(proof);
  setTimeout(() => verified.delete(proof), REMEMBERED_MS).unref();
  return true;
}
