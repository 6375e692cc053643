import { literalOf } from '../database/call.ts';
import type { Owner } from '../database/owner.ts';
import type { Pool } from '../database/pool.ts';
import type { Parameter } from '../database/statement.ts';

/** Most crashes are no job's fault, so the first costs a job nothing. After this many it runs alone, to see if it is the cause. */
const ALONE_AFTER = 2;
const MOST_INTERRUPTIONS = 5;
const KEEPS_STOPPING = `Its worker stopped ${MOST_INTERRUPTIONS} times before it was done. It may be ending or freezing its process.`;

/** A job that a worker has taken. */
export interface Taken {
  id: number;
  worker: number;
  name: string;
  key: string;
  input: object;
  locale: string | null;
  run: string | null;
  userId: string | null;
  dueAt: Date;
  failures: number;
}

/** What becomes of a job whose try did not commit. */
export interface Setback {
  status: 'waiting' | 'held' | 'failed';
  dueAt: Date;
  failures: number;
  error: string;
}

const TAKEN = 'id, worker, name, key, input, locale, run, user_id as "userId", first_due_at as "dueAt", failures';

/** To be sent with the commit of the job's own writes, which it fails if the job is no longer this worker's. */
export const completionOf = (jobs: readonly Taken[]): string =>
  `select ${jobs.map(({ id, worker }) => `handrail.finish_job(${id},${worker})`)}`;

/** The jobs of one application that have one of some names, as a worker sees them. */
export class Queue {
  readonly #pool: Pool;
  readonly #application: string;
  readonly #names: string;
  readonly #keptMs: number;

  constructor(pool: Pool, owner: Owner, names: readonly string[], failedJobSeconds: number) {
    this.#pool = pool;
    this.#application = owner.name;
    this.#names = `array[${names.map(literalOf)}]::text[]`;
    this.#keptMs = failedJobSeconds * 1000;
  }

  async nextDue(): Promise<Date | undefined> {
    const text = `select handrail.next_job_due($1, ${this.#names}) as at`;
    const [row] = await this.#rows<{ at: Date | null }>(text, this.#application);
    return row?.at ?? undefined;
  }

  /** The longest due come first. */
  take(worker: number, dueBy: Date, most: number): Promise<Taken[]> {
    const text = `select ${TAKEN} from handrail.take_jobs($1, ${this.#names}, $2, $3, $4) order by due_at, id`;
    return this.#rows(text, this.#application, worker, dueBy, most);
  }

  takeSuspect(worker: number): Promise<Taken[]> {
    return this.#rows(
      `update handrail.jobs set status = 'running', worker = $2
       where id = (select id ${this.#suspects} order by interruptions, id limit 1 for update skip locked)
       returning ${TAKEN}`,
      this.#application,
      worker,
    );
  }

  /** Whatever they were waiting for may have come with this start. */
  async wakeHeld(now: Date): Promise<void> {
    await this.#rows(
      `update handrail.jobs set due_at = $2 where id = any (array(
         select id from handrail.jobs where application = $1 and status = 'held' and due_at > $2 and name = any (${this.#names})
         for update skip locked))`,
      this.#application,
      now,
    );
  }

  async hasSuspects(): Promise<boolean> {
    return (await this.#rows(`select ${this.#suspects} limit 1`, this.#application)).length > 0;
  }

  get #suspects(): string {
    return `from handrail.jobs where application = $1 and status = 'suspect' and name = any (${this.#names})`;
  }

  async record({ id, worker }: Taken, { status, dueAt, failures, error }: Setback): Promise<void> {
    await this.#rows(
      `update handrail.jobs
       set status = $3, due_at = $4, failures = $5, error = $6, expires_at = $7, worker = null, interruptions = 0
       where id = $1 and worker = $2`,
      id,
      worker,
      status,
      dueAt,
      failures,
      error,
      status === 'failed' ? this.#expiry(dueAt) : null,
    );
  }

  /** Frees all of a worker's jobs but some, and holds nothing against them. */
  async giveBack(worker: number, kept: readonly number[] = []): Promise<void> {
    await this.#rows(
      `update handrail.jobs set worker = null, status = case when interruptions < ${ALONE_AFTER} then 'waiting' else 'suspect' end
       where worker = $1 and id <> all ($2::bigint[])`,
      worker,
      `{${kept}}`,
    );
  }

  /** Frees the jobs of workers that have gone. Gives those that have now failed for good. */
  async recover(now: Date): Promise<{ name: string; key: string; error: string }[]> {
    const isLast = `interruptions + 1 >= ${MOST_INTERRUPTIONS}`;
    return this.#rows(
      `with workers as materialized (select distinct worker from handrail.jobs where worker is not null and application = $1),
       gone as materialized (select worker from workers where pg_try_advisory_xact_lock_shared(worker)),
       freed as (
         update handrail.jobs set worker = null, interruptions = interruptions + 1,
           status = case when ${isLast} then 'failed' when interruptions + 1 >= ${ALONE_AFTER} then 'suspect' else 'waiting' end,
           error = case when ${isLast} then $2 else error end,
           due_at = case when ${isLast} then $3 else due_at end,
           expires_at = case when ${isLast} then $4::timestamptz end
         where id = any (array(
           select id from handrail.jobs where worker = any (array(select worker from gone)) for update skip locked))
         returning name, key, error, status)
       select name, key, error from freed where status = 'failed'`,
      this.#application,
      KEEPS_STOPPING,
      now,
      this.#expiry(now),
    );
  }

  #expiry(failedAt: Date): Date {
    return new Date(Math.min(failedAt.getTime() + this.#keptMs, Date.UTC(9999, 0)));
  }

  async #rows<Row>(text: string, ...values: Parameter[]): Promise<Row[]> {
    return (await this.#pool.execute({ text, values })).rows as Row[];
  }
}
