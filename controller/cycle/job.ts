// The cycle of a job: no page, no session and no user, but the same context, guards and commit as an action.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Context } from '../context/context.ts';
import { DatabaseError } from '../database/errors.ts';
import { SourceTransactions } from '../database/sources.ts';
import { Transaction } from '../database/transaction.ts';
import type { Translator } from '../i18n/translator.ts';
import type { Try } from '../jobs/attempts.ts';
import type { JobContext } from '../jobs/kind.ts';
import { completionOf } from '../jobs/queue.ts';
import { isLastAttempt } from '../jobs/retries.ts';
import { NO_RECORDS } from '../sessions/records.ts';
import { runApplicationCode } from './application-code.ts';
import { type Caller, contextOf, withServices } from './caller.ts';
import type { Request } from './request.ts';
import type { Runtime } from './runtime.ts';
import { commit } from './steps/commit.ts';
import type { Effect } from './steps/run-module.ts';

const MOST_TRIES = 5;
/** The server ends an idle transaction only after the job's own timeout, which has the clearer message. */
export const IDLE_MARGIN_SECONDS = 5;
const NO_SESSION = Object.freeze({});

const refuseToCommit = (): Promise<never> => Promise.reject(new Error('A job commits when it returns'));

/** Promise 11: the job's writes commit with its completion, or neither does. */
export async function performJob(runtime: Runtime, attempt: Try<Caller>): Promise<void> {
  for (let tries = 1; ; tries++) {
    const transaction = new Transaction(runtime.pool);
    const sources = new SourceTransactions(runtime.sources);
    try {
      return await performIn(runtime, attempt, transaction, sources);
    } catch (error) {
      // A deadlock has undone everything, and is no fault of the job's.
      if (!(error instanceof DatabaseError) || error.reason !== 'contention' || tries === MOST_TRIES) throw error;
    } finally {
      await sources.close();
      await transaction.close();
    }
    await sleep(Math.random() * 10 * 2 ** tries);
    attempt.controller.signal.throwIfAborted();
  }
}

async function performIn(
  runtime: Runtime,
  { kind, job, now, seconds, controller, abandoned }: Try<Caller>,
  transaction: Transaction,
  sources: SourceTransactions,
): Promise<void> {
  const { translators } = runtime;
  const request: Request = {
    id: job.key,
    now,
    method: 'post',
    translator: translators.get(job.locale ?? '') ?? (translators.values().next().value as Translator),
    scopes: [],
    client: () => '',
    origin: { key: job.key, isJob: true, run: job.run ?? undefined, userId: job.userId ?? undefined },
  };
  const change = { records: NO_RECORDS, transaction, sources, commit: refuseToCommit };
  const caller: Caller = { runtime, request, user: undefined, data: NO_SESSION, change };
  const effects: Effect[] = [];
  const own: Omit<JobContext<never>, keyof Context | 'signal'> = {
    input: job.input as never,
    key: job.key,
    attempt: job.failures + 1,
    isLastAttempt: isLastAttempt(kind, job.failures + 1),
    dueAt: job.dueAt,
    afterCommit: (effect: Effect) => void effects.push(effect),
  };
  const context = Object.assign(contextOf(caller), own) as JobContext<never>;
  Object.defineProperty(context, 'signal', { enumerable: true, get: () => controller.signal });
  if (kind.timeout) transaction.limitIdleness(seconds + IDLE_MARGIN_SECONDS);
  transaction.introduce(undefined, 'jobs');

  const run = (): Promise<unknown> =>
    runApplicationCode(caller, `The job "${kind.name}"`, () => kind.run(context, caller));
  await withServices(caller, () => Promise.race([run(), abandoned]));
  await sources.commitAround(() => transaction.commit(completionOf(job)));
  if (effects.length === 0) return;
  const committed = { ...caller, change: { ...change, commit: async () => {} } };
  // The job is done, so an effect that hangs is only left behind.
  await Promise.race([commit(committed, {}, effects), abandoned.catch(() => {})]);
}
