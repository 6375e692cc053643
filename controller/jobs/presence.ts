import { randomInt } from 'node:crypto';
import type { Lender } from '../database/connection.ts';
import { Transaction } from '../database/transaction.ts';

/**
 * Shows other workers that this one is alive, by an advisory lock that PostgreSQL frees as soon as the process is gone.
 * The lock is a transaction's, so it works behind a pooler. That transaction touches no table and keeps no snapshot.
 */
export class Presence {
  readonly worker = randomInt(1, 2 ** 48);
  readonly #transaction: Transaction;

  private constructor(pool: Lender) {
    this.#transaction = new Transaction(pool);
  }

  /** It lapses unless it is renewed within `seconds`, as when the process is frozen or its machine is cut off. */
  static async open(pool: Lender, seconds: number): Promise<Presence> {
    const presence = new Presence(pool);
    presence.#transaction.limitIdleness(seconds);
    try {
      await presence.#transaction.query(`select pg_advisory_xact_lock(${presence.worker})`);
      return presence;
    } catch (error) {
      await presence.close();
      throw error;
    }
  }

  /** Fails if it has been lost. */
  async renew(): Promise<void> {
    await this.#transaction.query(`select 'a Handrail worker is running jobs'`);
  }

  close(): Promise<void> {
    return this.#transaction.close();
  }
}
