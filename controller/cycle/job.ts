// The cycle of a job: no page, no session and no user, but the same context, guards and commit as an action.

import type { Context } from '../context/context.ts';
import { untilUncontended } from '../database/contention.ts';
import { defaultTranslator } from '../i18n/negotiate.ts';
import type { Try } from '../jobs/attempts.ts';
import type { JobContext } from '../jobs/kind.ts';
import { completionOf, type Taken } from '../jobs/queue.ts';
import { isLastAttempt } from '../jobs/retries.ts';
import { NO_RECORDS } from '../sessions/records.ts';
import { runApplicationCode } from './application-code.ts';
import { type Caller, contextOf, withServices } from './caller.ts';
import type { Request } from './request.ts';
import type { Runtime } from './runtime.ts';
import { commit } from './steps/commit.ts';
import type { Effect } from './steps/run-module.ts';

/** A batch commits once it has taken this long, so that it holds its locks only briefly. */
const BATCH_MS = 100;
/** The server ends an idle transaction only after the job's own timeout, which has the clearer message. */
export const IDLE_MARGIN_SECONDS = 5;
const NO_SESSION = Object.freeze({});

const refuseToCommit = (): Promise<never> => Promise.reject(new Error('A job commits when it returns'));

/** Promise 11: the jobs' writes commit with their completion, or none does. Gives how many of them it has done. */
export function performJobs(runtime: Runtime, attempt: Try<Caller>): Promise<number> {
  const { kind, jobs, seconds, controller, abandoned } = attempt;
  return untilUncontended(runtime.pool, runtime.sources, async (transaction, sources) => {
    if (kind.timeout) transaction.limitIdleness(seconds + IDLE_MARGIN_SECONDS);
    transaction.introduce(undefined, 'jobs');
    const change = { records: NO_RECORDS, transaction, sources, commit: refuseToCommit };
    const done: { caller: Caller; effects: Effect[] }[] = [];
    const started = performance.now();
    for (const job of jobs) {
      if (attempt.isAbandoned) throw controller.signal.reason;
      const caller = {
        runtime,
        request: requestOf(runtime, job, attempt.now),
        user: undefined,
        data: NO_SESSION,
        change,
      };
      done.push({ caller, effects: await runJob(caller, attempt, job) });
      if (performance.now() - started > BATCH_MS) break;
    }
    await sources.commitAround(() => transaction.commit(completionOf(jobs.slice(0, done.length))));

    for (const { caller, effects } of done.filter((each) => each.effects.length > 0)) {
      const committed = { ...caller, change: { ...change, commit: async () => {} } };
      // The job is done, so an effect that hangs is only left behind.
      await Promise.race([commit(committed, {}, effects), abandoned.catch(() => {})]);
    }
    return done.length;
  });
}

const requestOf = ({ translators }: Runtime, job: Taken, now: Date): Request => ({
  id: job.key,
  now,
  method: 'post',
  translator: translators.get(job.locale ?? '') ?? defaultTranslator(translators),
  scopes: [],
  client: () => '',
  origin: { key: job.key, isJob: true, run: job.run ?? undefined, userId: job.userId ?? undefined },
});

/** Gives what is to be done after the commit. */
async function runJob(caller: Caller, { kind, controller, abandoned }: Try<Caller>, job: Taken): Promise<Effect[]> {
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
  const run = (): Promise<unknown> =>
    runApplicationCode(caller, `The job "${kind.name}"`, () => kind.run(context, caller));
  await withServices(caller, () => Promise.race([run(), abandoned]));
  return effects;
}
