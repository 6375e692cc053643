import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseError } from '../database/errors.ts';
import { SourceTransactions } from '../database/sources.ts';
import { Transaction } from '../database/transaction.ts';
import { describeError } from './describe-error.ts';
import type { Runtime } from './runtime.ts';

const MOST_TRIES = 5;

/** A POST's work is one transaction, tried again from the start if it loses a deadlock or a serialisation race. */
export async function transact<Result>(
  runtime: Runtime,
  work: (transaction: Transaction, sources: SourceTransactions) => Promise<Result>,
): Promise<Result> {
  for (let tries = 1; ; tries++) {
    const transaction = new Transaction(runtime.pool);
    const sources = new SourceTransactions(runtime.sources);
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

export async function runEffects(
  runtime: Runtime,
  request: string,
  effects: readonly (() => unknown)[],
): Promise<void> {
  for (const effect of effects) {
    try {
      await runtime.withDb(() => runtime.pool.writer, effect);
    } catch (error) {
      // The action has happened, so the visitor must not be told otherwise.
      runtime.log.error({ request, causes: describeError(error) }, 'an afterCommit effect failed');
    }
  }
}
