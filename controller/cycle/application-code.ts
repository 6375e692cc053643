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
  const running = supervise(what, work, (error) => logFailure(runtime, request.id, error, 'a promise was not awaited'));
  return change?.transaction ? change.transaction.unlessLost(running) : running;
}
