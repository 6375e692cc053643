import type { Duration } from '../common/duration.ts';
import type { Nothing } from '../common/typed.ts';
import type { Context } from '../context/context.ts';

/** A job has no user and no session. Its language is that of its run's owner, or else of the request that ordered it. */
export interface JobContext<Input = Nothing> extends Context {
  input: Input;
  /** A UUID that is the same on every try, to give to a provider. */
  key: string;
  /** From 1. A try that was cut short by a crash or a stop is not counted. */
  attempt: number;
  isLastAttempt: boolean;
  /** When it was first due. For a scheduled job, that is a time of its schedule. */
  dueAt: Date;
  /** Aborts when this try is abandoned, as it is after its `timeout`. */
  signal: AbortSignal;
  /** Called once the job's transaction has committed, and never otherwise. */
  afterCommit(effect: () => unknown): void;
}

export interface JobOptions {
  /** How often it may throw before it has failed for good. It defaults to 10. */
  attempts?: number;
  /** The wait after the first failure, which doubles after each further one. It defaults to 10 seconds. */
  backoff?: Duration;
  /** How long one try may take. It defaults to `limits.jobSeconds`. */
  timeout?: Duration;
  /** For short jobs that only use the database: how many may share one transaction, when that many are due. */
  batch?: number;
  /** A cron pattern, in the application's time zone. */
  schedule?: string;
}

/** What a worker knows of the jobs of one name. The framework's own names begin with `handrail:`. */
export interface JobKind<Caller = unknown> extends JobOptions {
  name: string;
  /** What the page of failed jobs shows in place of the input, which may hold secrets. */
  describe?(input: never): string;
  run(context: JobContext<never>, caller: Caller): unknown;
}

/** Thrown by a job that cannot be done yet. It is undone, uses no attempt, and comes again after `seconds`. */
export class Hold extends Error {
  readonly seconds: number;

  constructor(reason: string, seconds: number) {
    super(reason);
    this.seconds = seconds;
  }
}

/** Thrown by a job that no further attempt could help. */
export class GiveUp extends Error {}
