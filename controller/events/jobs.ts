import type { Caller } from '../cycle/caller.ts';
import type { Occasion } from '../cycle/event.ts';
import type { Runtime } from '../cycle/runtime.ts';
import { DEADLINE_JOB, type DeadlineOrder } from '../cycle/steps/waits.ts';
import type { JobContext, JobKind } from '../jobs/kind.ts';
import { LockingStore } from '../sessions/locking-store.ts';
import { fireDeadline } from './deadlines.ts';
import { deliver } from './deliver.ts';
import { notePlans, REPLAN_JOB, replan } from './replan.ts';

/**
 * A turn commits by itself, on the jobs' connections, and not with its job: a refusal must be undone and then recorded.
 * A job that is run again finds that its work is done.
 */
function occasionOf({ now, key, signal }: JobContext<unknown>, { runtime }: Caller): Occasion {
  const abandoned = new Promise<never>((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
  abandoned.catch(() => {});
  const store = new LockingStore(runtime.pool, runtime.sources, runtime);
  return { runtime: { ...runtime, store }, now, id: key, abandoned };
}

const KINDS: JobKind<Caller>[] = [
  {
    name: 'handrail:event',
    run: (context: JobContext<{ event: number }>, caller) =>
      deliver(occasionOf(context, caller), context.input.event, context.isLastAttempt),
  },
  {
    name: DEADLINE_JOB,
    // Without the run's id, which is part of its address.
    describe: ({ event }: DeadlineOrder) => event,
    run: (context: JobContext<DeadlineOrder>, caller) =>
      fireDeadline(occasionOf(context, caller), context.input, context.dueAt, context.isLastAttempt),
  },
  { name: REPLAN_JOB, describe: () => '', run: (context, caller) => replan(occasionOf(context, caller), context) },
];

/** At each start. Gives the kinds of job that the application's events need, if it has any. */
export async function openEvents(runtime: Runtime): Promise<JobKind<Caller>[]> {
  if (![...runtime.machine.flows.values()].some(({ waits }) => waits)) return [];
  await notePlans(runtime);
  return KINDS;
}
