import { createHash } from 'node:crypto';
import type { Statement } from '../database/statement.ts';
import type { Transaction } from '../database/transaction.ts';
import type { Caller } from './caller.ts';

export const LONGEST_KEY = 255;
const KEPT_MS = 24 * 60 * 60 * 1000;

const digest = (...parts: unknown[]): string => createHash('sha256').update(JSON.stringify(parts)).digest('base64url');

/** The key was given before with another request. */
export class ReusedKey extends Error {}

/** One user's `Idempotency-Key`, and the request that it stands for. */
export class IdempotencyKey {
  /** Requests with the same key take turns under it. Older answers are stored under it too, with no application's name. */
  readonly lock: string;
  readonly #id: string;
  readonly #inherits: boolean;
  readonly #request: string;
  readonly #now: Date;

  constructor(key: string, { user, runtime, request }: Caller, name: string, body: string) {
    this.#request = digest(name, body);
    // Strangers share no account, so one's choice of key must not get in another's way.
    this.lock = digest(key, user ? user.id : [this.#request]);
    this.#id = digest(runtime.owner.name, this.lock);
    this.#inherits = runtime.owner.inherits;
    this.#now = request.now;
  }

  /** The answer that was given under this key, `false` if that was to another request, or nothing. */
  async earlierAnswer(transaction: Transaction): Promise<string | false | undefined> {
    const text = 'select request, body from handrail.replies where id in ($1, $2) and expires_at > $3';
    const values = [this.#id, this.#inherits ? this.lock : null, this.#now];
    const [row] = (await transaction.query([{ text, values }])).rows as { request: string; body: string }[];
    return row && row.request === this.#request && row.body;
  }

  /** To be committed with the request's own writes. */
  record(answer: string): Statement {
    return {
      text: `insert into handrail.replies values ($1, $2, $3, $4)
        on conflict (id) do update set request = excluded.request, body = excluded.body, expires_at = excluded.expires_at`,
      values: [this.#id, this.#request, answer, new Date(this.#now.getTime() + KEPT_MS)],
    };
  }
}
