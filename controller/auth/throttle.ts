import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import type { RateLimiterPostgres } from 'rate-limiter-flexible';
import { clientOf } from '../common/client.ts';
import { type Limits, OverLimit } from '../common/limits.ts';
import { bound } from '../database/db.ts';
import type { Pool } from '../database/pool.ts';
import type { Statement } from '../database/statement.ts';

/** The same for all the spellings that a source of users may take for one account. */
function fold(account: string): string {
  return (
    account
      .normalize('NFKD')
      .replace(/[\s\p{Cc}\p{Default_Ignorable_Code_Point}]/gu, '')
      .toLowerCase()
      .toUpperCase()
      // What is left of İ, which PostgreSQL lowers to a plain i.
      .replace(/I\u0307+/g, 'I')
  );
}

/** The same for tries that share a count, as far as can be told without the database. */
export const triesKey = (account: string, address: string): string => `${clientOf(address)} ${fold(account)}`;

type Keys = Record<'shared' | 'own', string>;

/** Takes an account's own tries off the count that it shares. Those over the limit were refused, and never made. */
const FORGET = `
  with own as (delete from handrail.throttles where key = $(own) returning points)
  update handrail.throttles shared set points = least(shared.points, $(limit)) - own.points from own where key = $(shared);
  delete from handrail.throttles where key = $(shared) and points <= 0`;

/**
 * Counts tries in PostgreSQL, so that every process sees them. Spellings that look alike share one count, but a success
 * forgets only the tries at the very same account: owning `admın` must not help to guess the password of `admin`.
 */
export class Throttle {
  readonly #pool: Pool;
  readonly #limits: Limits;
  readonly #application: string;
  #limiter: RateLimiterPostgres | undefined;

  constructor(pool: Pool, limits: Limits, application = '') {
    this.#pool = pool;
    this.#limits = limits;
    this.#application = application;
  }

  /** Counts a try before it is made, so that simultaneous ones cannot slip through. Gives the way to forget them all. */
  async count(account: string, address: string): Promise<() => Promise<unknown>> {
    const keys = await this.#keysOf(account, address);
    for (const key of [keys.shared, keys.own]) await this.#consume(key);
    return () => this.#forget(keys);
  }

  /** For someone who has proved in another way that the account is theirs. */
  async forget(account: string, address: string): Promise<void> {
    await this.#forget(await this.#keysOf(account, address));
  }

  #forget(keys: Keys): Promise<unknown> {
    return this.#pool.writer.run(FORGET, { ...keys, limit: this.#limits.failedSignIns });
  }

  async #keysOf(account: string, address: string): Promise<Keys> {
    const { lowered, userId } = await this.#resolve(account);
    const shared = this.#key(triesKey(lowered, address));
    return { shared, own: this.#key(shared, userId ?? account) };
  }

  /** `lower()` depends on the database's locale, so only the database can tell which login is meant. */
  #resolve(account: string): Promise<{ lowered: string; userId: number | null }> {
    return this.#pool.reader.one(
      'select lower($1) as lowered, (select id from handrail.users where lower(login) = lower($1)) as "userId"',
      bound(String(account).replaceAll('\0', '').trim().normalize('NFC')),
    );
  }

  #key(...parts: (string | number)[]): string {
    return createHash('sha256')
      .update(JSON.stringify([this.#application, ...parts]))
      .digest('base64url');
  }

  async #consume(key: string): Promise<void> {
    const limiter = this.#open();
    await limiter.consume(key).catch((refusal: Error | { msBeforeNext: number }) => {
      throw refusal instanceof Error ? refusal : new OverLimit('failedSignIns', Math.ceil(refusal.msBeforeNext / 1000));
    });
  }

  #open(): RateLimiterPostgres {
    // The package's index loads a limiter for every database there is.
    const Limiter: typeof RateLimiterPostgres = createRequire(import.meta.url)(
      'rate-limiter-flexible/lib/RateLimiterPostgres.js',
    );
    this.#limiter ??= new Limiter({
      storeClient: {
        query: ({ text, values }: Required<Statement>) => this.#pool.execute({ text, values }),
      },
      storeType: 'client',
      schemaName: 'handrail',
      tableName: 'throttles',
      keyPrefix: '',
      tableCreated: true,
      clearExpiredByTimeout: false,
      points: this.#limits.failedSignIns,
      duration: this.#limits.failedSignInSeconds,
    });
    return this.#limiter;
  }
}
