import type { Caller } from '../cycle/caller.ts';
import { IDLE_MARGIN_SECONDS, performJobs } from '../cycle/job.ts';
import type { Runtime } from '../cycle/runtime.ts';
import { Alarm } from '../jobs/alarm.ts';
import { Attempts } from '../jobs/attempts.ts';
import { catchUp, type JobsRun } from '../jobs/catch-up.ts';
import type { Job } from '../jobs/job.ts';
import type { JobKind } from '../jobs/kind.ts';
import { Presence } from '../jobs/presence.ts';
import { Queue } from '../jobs/queue.ts';
import { LONGEST_TIMEOUT_SECONDS } from '../jobs/retries.ts';
import { Schedules } from '../jobs/schedules.ts';
import { Worker, type WorkerParts } from '../jobs/worker.ts';

/** An application's jobs, in one process. */
export interface Jobs {
  /** Starts a worker, unless the application has no kind of job. */
  work(): void;
  /** For tests: runs what falls due between two times, in order. */
  catchUp(from: Date, until: Date): Promise<JobsRun>;
  /** Waits for the running jobs. It may be called more than once. */
  close(graceMs?: number): Promise<void>;
}

const SHORTEST_PRESENCE_SECONDS = 5;

const NO_JOBS: Jobs = {
  work() {},
  catchUp: async () => ({ done: 0, failed: 0, held: 0 }),
  close: async () => {},
};

/** `own` are the framework's kinds of job that this application needs. */
export async function openJobs(
  shared: Runtime,
  own: readonly JobKind<Caller>[],
  onFailure?: (name: string) => void,
): Promise<Jobs> {
  const { config, limits, owner, log, clock } = shared;
  const declared = Object.entries((config.jobs ?? {}) as Record<string, Job<never>>);
  const kinds: JobKind<Caller>[] = [
    ...own,
    ...declared.map(([name, job]) => ({ ...job, name, run: (context: never) => job.run(context) })),
  ];
  const names = kinds.map(({ name }) => name);
  for (const kind of kinds) shared.jobKinds.set(kind.name, kind);
  if (kinds.length === 0) return NO_JOBS;

  // Pools of their own, so that no number of jobs leaves a page without a connection.
  const atOnce = Math.ceil(limits.jobsAtOnce);
  const jobSeconds = Math.min(limits.jobSeconds, LONGEST_TIMEOUT_SECONDS);
  const idleTransactionSeconds = jobSeconds + IDLE_MARGIN_SECONDS;
  // One to take jobs and one to hear of them.
  const control = shared.pool.another({ connections: 2 });
  // A worker needs one, and a test may catch up beside it.
  const presences = shared.pool.another({ connections: 2 });
  const pool = shared.pool.another({ connections: atOnce, idleTransactionSeconds });
  const sources = new Map([...shared.sources].map(([name, source]) => [name, source?.another({})]));
  const runtime = { ...shared, pool, sources };
  const closePools = (): Promise<unknown> =>
    Promise.all([control, presences, pool, ...sources.values()].map((each) => each?.close()));

  const queue = new Queue(control, owner, names, limits.failedJobSeconds);
  const parts: WorkerParts = {
    queue,
    schedules: new Schedules(control, owner, kinds, shared.timeZone),
    attempts: new Attempts({
      queue,
      kinds,
      jobSeconds,
      log,
      clock,
      onFailure,
      perform: (attempt) => performJobs(runtime, attempt),
    }),
    log,
    clock,
    openPresence: () => Presence.open(presences, Math.max(limits.idleTransactionSeconds, SHORTEST_PRESENCE_SECONDS)),
  };
  await Promise.all([parts.schedules.register(clock()), queue.wakeHeld(clock())]).catch(async (error: unknown) => {
    await closePools();
    throw error;
  });

  let worker: Worker | undefined;
  let catchingUp: Promise<unknown> = Promise.resolve();
  let closing: Promise<void> | undefined;
  return {
    work() {
      worker ??= new Worker(parts, new Alarm(control, owner.name), atOnce);
    },
    catchUp(from, until) {
      const run = catchingUp.then(() => catchUp(parts, from, until));
      catchingUp = run.catch(() => {});
      return run;
    },
    close(graceMs) {
      closing ??= Promise.all([worker?.stop(graceMs), catchingUp]).then(async () => void (await closePools()));
      return closing;
    },
  };
}
