import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import type { RateLimiterPostgres } from 'rate-limiter-flexible';
import { type Limits, OverLimit } from '../common/limits.ts';
import { formatSql } from '../database/db.ts';
import type { Pool } from '../database/pool.ts';

/** Counts tries in PostgreSQL, so that every process sees them. */
export class Throttle {
  readonly #pool: Pool;
  readonly #limits: Limits;
  #limiter: RateLimiterPostgres | undefined;

  constructor(pool: Pool, limits: Limits) {
    this.#pool = pool;
    this.#limits = limits;
  }

  /** Counts a try before it is made, so that simultaneous ones cannot slip through. Gives the way to forget them all. */
  async count(account: string, address: string): Promise<() => Promise<unknown>> {
    const limiter = this.#open();
    const key = createHash('sha256')
      .update(JSON.stringify([account, address]))
      .digest('base64url');
    await limiter.consume(key).catch((refusal: Error | { msBeforeNext: number }) => {
      throw refusal instanceof Error ? refusal : new OverLimit('failedSignIns', Math.ceil(refusal.msBeforeNext / 1000));
    });
    return () => limiter.delete(key);
  }

  #open(): RateLimiterPostgres {
    // The package's index loads a limiter for every database there is.
    const Limiter: typeof RateLimiterPostgres = createRequire(import.meta.url)(
      'rate-limiter-flexible/lib/RateLimiterPostgres.js',
    );
    this.#limiter ??= new Limiter({
      storeClient: {
        query: ({ text, values }: { text: string; values: unknown[] }) =>
          this.#pool.command(this.#pool.timeLimit + formatSql(text, values)),
      },
      storeType: 'client',
      schemaName: 'handrail',
      tableName: 'throttles',
      tableCreated: true,
      clearExpiredByTimeout: false,
      points: this.#limits.failedSignIns,
      duration: this.#limits.failedSignInSeconds,
    });
    return this.#limiter;
  }
}
