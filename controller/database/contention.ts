import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseError } from './errors.ts';
import type { Pool } from './pool.ts';
import { type SourcePools, SourceTransactions } from './sources.ts';
import { Transaction } from './transaction.ts';

const MOST_TRIES = 5;

/** A deadlock or a serialisation failure has undone everything, so the work starts again, in new transactions. */
export async function untilUncontended<Result>(
  pool: Pool,
  sourcePools: SourcePools,
  work: (transaction: Transaction, sources: SourceTransactions) => Promise<Result>,
): Promise<Result> {
  for (let tries = 1; ; tries++) {
    const transaction = new Transaction(pool);
    const sources = new SourceTransactions(sourcePools);
    try {
      return await work(transaction, sources);
    } catch (error) {
      if (!(error instanceof DatabaseError) || error.reason !== 'contention' || tries === MOST_TRIES) throw error;
    } finally {
      await sources.close();
      await transaction.close();
    }
    await sleep(Math.random() * 10 * 2 ** tries);
  }
}
