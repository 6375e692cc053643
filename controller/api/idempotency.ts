import { createHash } from 'node:crypto';
import type { User } from '../context/context.ts';
import { formatSql } from '../database/db.ts';
import type { Transaction } from '../database/transaction.ts';

export const LONGEST_KEY = 255;
const KEPT_MS = 24 * 60 * 60 * 1000;

const digest = (...parts: unknown[]): string => createHash('sha256').update(JSON.stringify(parts)).digest('base64url');

/** One user's `Idempotency-Key`, and the request that it stands for. */
export class IdempotencyKey {
  readonly id: string;
  readonly #request: string;
  readonly #now: Date;

  constructor(key: string, user: User | undefined, address: string, body: string, now: Date) {
    this.#request = digest(address, body);
    // Strangers share no account, so one's choice of key must not get in another's way.
    this.id = digest(key, user ? user.id : [this.#request]);
    this.#now = now;
  }

  /** Waits for any request in flight with this key. Gives its answer, `false` if it was another request, or nothing. */
  async earlierAnswer(transaction: Transaction): Promise<string | false | undefined> {
    const sql = `select pg_advisory_xact_lock(hashtextextended($1, 0));
      select request, body from handrail.replies where id = $1 and expires_at > $2`;
    const [row] = (await transaction.query(formatSql(sql, [this.id, this.#now]))).rows as {
      request: string;
      body: string;
    }[];
    return row && row.request === this.#request && row.body;
  }

  /** To be committed with the request's own writes. */
  recordSql(answer: string): string {
    return formatSql(
      `insert into handrail.replies values ($1, $2, $3, $4)
       on conflict (id) do update set request = excluded.request, body = excluded.body, expires_at = excluded.expires_at`,
      [this.id, this.#request, answer, new Date(this.#now.getTime() + KEPT_MS)],
    );
  }
}
