import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import type { RateLimiterPostgres } from 'rate-limiter-flexible';
import { formatSql } from '../database/db.ts';
import { Pool } from '../database/pool.ts';
import { type Limits, OverLimit } from '../limits.ts';

/** Counts tries in PostgreSQL, so that every process sees them. */
export class Throttle {
  // A pool of its own: a try must stay counted when its action rolls back, and that action holds a connection already.
  readonly #pool: Pool;
  readonly #limits: Limits;
  #limiter: RateLimiterPostgres | undefined;

  constructor(url: string, limits: Limits) {
    this.#pool = new Pool(url, { ...limits, connections: 2 });
    this.#limits = limits;
  }

  /** Counts a try before it is made, so that simultaneous ones cannot slip through. Gives the way to forget them all. */
  async count(parts: readonly string[]): Promise<() => Promise<unknown>> {
    const limiter = this.#open();
    const key = createHash('sha256').update(JSON.stringify(parts)).digest('base64url');
    await limiter.consume(key).catch((refusal: Error | { msBeforeNext: number }) => {
      throw refusal instanceof Error ? refusal : new OverLimit('failedSignIns', Math.ceil(refusal.msBeforeNext / 1000));
    });
    return () => limiter.delete(key);
  }

  close(): Promise<void> {
    return this.#pool.close();
  }

  #open(): RateLimiterPostgres {
    // The package's index loads a limiter for every database there is.
    const Limiter: typeof RateLimiterPostgres = createRequire(import.meta.url)(
      'rate-limiter-flexible/lib/RateLimiterPostgres.js',
    );
    this.#limiter ??= new Limiter({
      storeClient: {
        query: ({ text, values }: { text: string; values: unknown[] }) =>
          this.#pool.command(this.#pool.timeLimits + formatSql(text, values)),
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
