import { DatabaseError } from '../database/errors.ts';
import { supervise } from '../database/supervise.ts';
import type { Caller } from './caller.ts';
import { logFailure } from './failure.ts';

/**
 * Runs work that calls the application's own code, so that a mistake there fails this request and nothing more:
 * a promise that it forgot to await, or a hang that has cost the transaction its connection.
 */
export function runApplicationCode<Value>(
  { runtime, request, change }: Pick<Caller, 'runtime' | 'request' | 'change'>,
  what: string,
  work: () => Value | Promise<Value>,
): Promise<Value> {
  const { transaction, sources } = change ?? {};
  const onLate = (error: Error): void => logFailure(runtime, request.id, error, 'a promise was not awaited');
  const running = supervise(what, work, onLate, {
    settle: () => transaction && (sources?.settle() ?? Promise.resolve()).then(() => transaction.settle()),
    ifSuspect(result) {
      // With no transaction there is nothing to undo, and the failure is in the log.
      if (transaction) throw new DatabaseError('contention', "A promise failed that may have been this action's");
      return result;
    },
  });
  return transaction ? transaction.unlessLost(running) : running;
}
