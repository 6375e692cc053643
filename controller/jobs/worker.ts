import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { describeError } from '../common/describe-error.ts';
import type { Alarm } from './alarm.ts';
import type { Attempts } from './attempts.ts';
import type { Presence } from './presence.ts';
import type { Queue, Taken } from './queue.ts';
import { earliest, type Schedules } from './schedules.ts';

export interface WorkerParts {
  queue: Queue;
  schedules: Schedules;
  attempts: Pick<Attempts, 'make' | 'makeAll' | 'batchOf' | 'abandonAll'>;
  log: Logger;
  clock(): Date;
  openPresence(): Promise<Presence>;
}

/** How often it renews its presence, and looks for the jobs of workers that have gone. */
const UPKEEP_MS = 1000;
/** After a due job turned out to be in another's hands. */
const RETRY_MS = 20;
/** It takes ahead as many jobs as it has lately finished in this time, so slow jobs stay free for other workers. */
const AHEAD_MS = 100;
const MOST_AHEAD = 200;
/** How long a suspect waits for the running jobs to end, while no other starts. */
const CLEARING_MS = 5000;
const GRACE_MS = 20_000;

/** Takes jobs as they fall due, and runs a number of them at once. */
export class Worker {
  readonly #parts: WorkerParts;
  readonly #alarm: Alarm;
  readonly #atOnce: number;
  /** Each is one job, or a batch that shares a transaction. */
  readonly #running = new Set<readonly Taken[]>();
  readonly #loop: Promise<void>;
  /** Taken, and not yet started. */
  #ready: Taken[] = [];
  #readySince = 0;
  #finishedAt: number[] = [];
  /** Held only while there is work, since it takes up a connection. */
  #presence: Presence | undefined;
  #upkeepAt = 0;
  /** Since when a job has been waiting to run alone. */
  #clearingSince: number | undefined;
  #alone: Taken | undefined;
  #expectsMore = false;
  #isFailing = false;
  #isStopping = false;

  constructor(parts: WorkerParts, alarm: Alarm, atOnce: number) {
    this.#parts = parts;
    this.#alarm = alarm;
    this.#atOnce = atOnce;
    this.#loop = this.#work();
  }

  /** Starts no more jobs, and waits for those that are running. Any that outlast the grace are undone, to be run again. */
  async stop(graceMs = GRACE_MS): Promise<void> {
    this.#isStopping = true;
    this.#ready = [];
    this.#upkeepAt = 0;
    this.#alarm.ring();
    const timer = setTimeout(() => this.#parts.attempts.abandonAll(), graceMs);
    await this.#loop;
    clearTimeout(timer);
  }

  async #work(): Promise<void> {
    while (!this.#isStopping || this.#running.size > 0) {
      try {
        if (performance.now() >= this.#upkeepAt) await this.#keepUp();
        const wait = await this.#takeMore();
        this.#isFailing = false;
        await this.#alarm.sleep(Math.min(wait, this.#upkeepAt - performance.now()));
      } catch (error) {
        this.#report(error);
        await sleep(UPKEEP_MS / 4);
      }
    }
    this.#alarm.close();
    if (this.#presence) await this.#parts.queue.giveBack(this.#presence.worker).catch((error) => this.#report(error));
    await this.#leave();
  }

  /** Once for each outage. */
  #report(error: unknown): void {
    if (!this.#isFailing) this.#parts.log.error({ causes: describeError(error) }, 'the worker cannot use the database');
    this.#isFailing = true;
  }

  async #keepUp(): Promise<void> {
    const { queue, clock, log } = this.#parts;
    if (this.#presence) await this.#renew(this.#presence);
    if (!this.#isStopping) {
      await this.#alarm.listen();
      for (const { name, key, error } of await queue.recover(clock()))
        log.error({ job: name, key, causes: describeError(error) }, 'a job failed for good');
      this.#clearingSince = (await queue.hasSuspects()) ? (this.#clearingSince ?? performance.now()) : undefined;
    }
    this.#upkeepAt = performance.now() + UPKEEP_MS;
  }

  async #renew(presence: Presence): Promise<void> {
    try {
      await presence.renew();
    } catch (error) {
      // Its jobs are anyone's now. Those that are running may still commit, unless another worker takes them first.
      await this.#leave();
      throw error;
    }
    if (performance.now() - this.#readySince > UPKEEP_MS) this.#ready = [];
    // This also frees a job whose failure could not be recorded, or whose taking was never heard of.
    const kept = [...[...this.#running].flat(), ...this.#ready].map(({ id }) => id);
    await this.#parts.queue.giveBack(presence.worker, kept);
    if (kept.length === 0) await this.#leave();
  }

  async #leave(): Promise<void> {
    this.#ready = [];
    await this.#presence?.close();
    this.#presence = undefined;
  }

  async #enter(): Promise<number> {
    this.#presence ??= await this.#parts.openPresence();
    return this.#presence.worker;
  }

  /** Gives the time for which there is nothing more to take. */
  async #takeMore(): Promise<number> {
    const { queue, schedules, clock } = this.#parts;
    if (this.#isStopping) return UPKEEP_MS;
    await schedules.orderDue(clock());
    if (this.#alone) return UPKEEP_MS;
    if (this.#clearingSince !== undefined) return this.#takeSuspect(this.#clearingSince);

    const ahead = this.#pace();
    const room = this.#atOnce + ahead - this.#running.size - this.#ready.length;
    if (room <= ahead / 2) return UPKEEP_MS;
    if (!this.#expectsMore) {
      const next = earliest([await queue.nextDue(), schedules.next]);
      const wait = next ? next.getTime() - clock().getTime() : UPKEEP_MS;
      if (wait > 0) return wait;
    }
    const taken = await queue.take(await this.#enter(), clock(), room);
    this.#expectsMore = taken.length === room;
    this.#readySince = performance.now();
    if (!this.#isStopping) this.#ready.push(...taken);
    this.#startReady();
    return this.#expectsMore ? 0 : RETRY_MS;
  }

  async #takeSuspect(since: number): Promise<number> {
    if (this.#ready.length > 0) {
      this.#ready = [];
      await this.#renew(this.#presence as Presence);
    }
    const isClear = this.#running.size === 0 || performance.now() - since > CLEARING_MS;
    if (!isClear || this.#running.size >= this.#atOnce) return UPKEEP_MS;
    const [suspect] = await this.#parts.queue.takeSuspect(await this.#enter());
    if (!suspect) this.#clearingSince = undefined;
    else if (!this.#isStopping) {
      this.#alone = suspect;
      this.#start([suspect]);
    }
    return 0;
  }

  #pace(): number {
    const since = performance.now() - AHEAD_MS;
    this.#finishedAt = this.#finishedAt.slice(-MOST_AHEAD).filter((time) => time > since);
    return this.#finishedAt.length;
  }

  #startReady(): void {
    while (this.#running.size < this.#atOnce && this.#ready.length > 0) this.#start(this.#nextBatch());
  }

  #nextBatch(): Taken[] {
    const { attempts } = this.#parts;
    const first = this.#ready[0] as Taken;
    const most = attempts.batchOf(first);
    if (most === 1) return this.#ready.splice(0, 1);
    const batch = this.#ready.filter((job) => job.name === first.name && attempts.batchOf(job) > 1).slice(0, most);
    this.#ready = this.#ready.filter((job) => !batch.includes(job));
    return batch;
  }

  #start(jobs: readonly Taken[]): void {
    const end = (): void => {
      this.#running.delete(jobs);
      if (this.#alone === jobs[0]) this.#alone = undefined;
      this.#finishedAt.push(...jobs.map(() => performance.now()));
      this.#startReady();
      if (this.#ready.length <= MOST_AHEAD / 2) this.#alarm.ring();
    };
    this.#running.add(jobs);
    void this.#parts.attempts
      .makeAll(jobs)
      .catch((error: unknown) => this.#report(error))
      .then(end);
  }
}
