import { earliest } from './schedules.ts';
import type { WorkerParts } from './worker.ts';

const MOST_AT_ONE_TIME = 10_000;

/** How many tries ended in each way. */
export interface JobsRun {
  done: number;
  failed: number;
  held: number;
}

/** For tests: runs all that is due, one job after another, as if the clock had stopped at each time since `from`. */
export async function catchUp(parts: WorkerParts, from: Date, until: Date): Promise<JobsRun> {
  const { queue, schedules, attempts } = parts;
  const counts = { done: 0, failed: 0, held: 0, stopped: 0 };
  await queue.recover(from);
  for (let now = from, atThisTime = 0; ; atThisTime++) {
    const next = (await queue.hasSuspects()) ? now : earliest([await queue.nextDue(), schedules.next]);
    if (!next || next > until) return { done: counts.done, failed: counts.failed, held: counts.held };
    if (next > now) [now, atThisTime] = [next, 0];
    if (atThisTime === MOST_AT_ONE_TIME)
      throw new Error(`${MOST_AT_ONE_TIME} jobs ran, and more are due. Does a job order itself with no delay?`);
    await schedules.orderDue(now);
    const presence = await parts.openPresence();
    try {
      const job = (await queue.take(presence.worker, now, 1))[0] ?? (await queue.takeSuspect(presence.worker))[0];
      if (job) counts[await attempts.make(job, () => now)]++;
    } finally {
      await presence.close();
    }
  }
}
