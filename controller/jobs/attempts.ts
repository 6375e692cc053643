import type { Logger } from 'pino';
import { describeError } from '../common/describe-error.ts';
import { GiveUp, Hold, type JobKind } from './kind.ts';
import type { Queue, Setback, Taken } from './queue.ts';
import { isLastAttempt, secondsAfter, secondsOr } from './retries.ts';

const LONGEST_ERROR = 2000;

/** One try at a job, or at a batch of jobs of one kind. */
export interface Try<Caller> {
  kind: JobKind<Caller>;
  jobs: readonly Taken[];
  now: Date;
  seconds: number;
  /** Its signal is costly to make, so it is asked for only by a job that uses it. */
  controller: AbortController;
  /** Rejects when the signal aborts. */
  abandoned: Promise<never>;
  isAbandoned: boolean;
}

export interface AttemptSettings<Caller> {
  queue: Queue;
  kinds: readonly JobKind<Caller>[];
  jobSeconds: number;
  log: Logger;
  clock(): Date;
  /** Is told the name of each job whose try fails. */
  onFailure?: ((name: string) => void) | undefined;
  /** Runs the code of the first jobs or of all, commits their writes with their completion, and gives their number. */
  perform(attempt: Try<Caller>): Promise<number>;
}

export type Ending = 'done' | 'failed' | 'held' | 'stopped';

class Stopped extends Error {}

const textOf = (error: unknown): string =>
  describeError(error)
    .map(({ message }) => message)
    .filter((message, index, all) => !all[index - 1]?.includes(message))
    .join('\n')
    .slice(0, LONGEST_ERROR)
    .replaceAll('\0', '');

/** Tries jobs within their time limits, and records how each try ended. */
export class Attempts<Caller = never> {
  readonly #settings: AttemptSettings<Caller>;
  readonly #kinds: ReadonlyMap<string, JobKind<Caller>>;
  readonly #underWay = new Set<(reason: Error) => void>();

  constructor(settings: AttemptSettings<Caller>) {
    this.#settings = settings;
    this.#kinds = new Map(settings.kinds.map((kind) => [kind.name, kind]));
  }

  /** Throws only if a failure could not be recorded. */
  async make(job: Taken, clock = this.#settings.clock): Promise<Ending> {
    const kind = this.#kinds.get(job.name) as JobKind<Caller>;
    try {
      await this.#withinTime(kind, [job], clock());
      return 'done';
    } catch (error) {
      if (error instanceof Stopped) return 'stopped';
      const setback = this.#setbackOf(kind, job, error, clock());
      await this.#settings.queue.record(job, setback);
      return setback.status === 'held' ? 'held' : 'failed';
    }
  }

  /** How many jobs like this one may share a transaction. One that has failed before goes alone. */
  batchOf({ name, failures }: Taken): number {
    return failures > 0 ? 1 : (this.#kinds.get(name)?.batch ?? 1);
  }

  /** If a batch fails, that counts against none of its jobs. Each is then tried alone, so the fault falls where it belongs. */
  async makeAll(jobs: readonly Taken[]): Promise<void> {
    let left = jobs;
    try {
      const kind = this.#kinds.get((jobs[0] as Taken).name) as JobKind<Caller>;
      while (left.length > 1) left = left.slice(await this.#withinTime(kind, left, this.#settings.clock()));
    } catch (error) {
      if (error instanceof Stopped) return;
    }
    for (const job of left) if ((await this.make(job)) === 'stopped') return;
  }

  /** Undoes the tries that are under way, and records nothing against their jobs. */
  abandonAll(): void {
    for (const abandon of this.#underWay) abandon(new Stopped('The worker is stopping'));
  }

  async #withinTime(kind: JobKind<Caller>, jobs: readonly Taken[], now: Date): Promise<number> {
    const seconds = secondsOr(kind.timeout, this.#settings.jobSeconds);
    const controller = new AbortController();
    let abandon!: (reason: Error) => void;
    const abandoned = new Promise<never>((_, reject) => {
      abandon = (reason) => {
        attempt.isAbandoned = true;
        reject(reason);
        controller.abort(reason);
      };
    });
    abandoned.catch(() => {});
    const attempt = { kind, jobs, now, seconds, controller, abandoned, isAbandoned: false };
    const timer = setTimeout(
      () => abandon(new Error(`It took longer than its timeout of ${seconds} s`)),
      seconds * 1000,
    );
    this.#underWay.add(abandon);
    try {
      return await this.#settings.perform(attempt);
    } finally {
      clearTimeout(timer);
      this.#underWay.delete(abandon);
    }
  }

  #setbackOf(kind: JobKind<Caller>, job: Taken, thrown: unknown, now: Date): Setback {
    const { log, clock } = this.#settings;
    const after = (start: Date, seconds: number): Date => new Date(start.getTime() + seconds * 1000);
    const error = textOf(thrown);
    // By the real clock, so that a test that skips a month does not try it once for each of its minutes.
    if (thrown instanceof Hold)
      return { status: 'held', dueAt: after(clock(), thrown.seconds), failures: job.failures, error };

    this.#settings.onFailure?.(job.name);
    const attempt = job.failures + 1;
    const details = { job: job.name, key: job.key, attempt, causes: describeError(thrown) };
    if (thrown instanceof GiveUp || isLastAttempt(kind, attempt)) {
      log.error(details, 'a job failed for good');
      return { status: 'failed', dueAt: now, failures: attempt, error };
    }
    log.warn(details, 'a job failed, and will be tried again');
    return { status: 'waiting', dueAt: after(now, secondsAfter(kind, attempt)), failures: attempt, error };
  }
}
