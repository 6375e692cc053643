// What goes on with no page: mail, jobs, deadlines and events, and the clock that they go by.

import { randomUUID } from 'node:crypto';
import { DEADLINE_JOB, type DeadlineOrder } from '../../cycle/steps/waits.ts';
import { bound } from '../../database/db.ts';
import { ownerName } from '../../database/owner.ts';
import type { Job } from '../../jobs/job.ts';
import type { Config } from '../../machine/config.ts';
import { readInbox } from '../../mail/records.ts';
import { referenceOf } from '../../runs/current-run.ts';
import type { TestApp } from '../app.ts';
import { codeIn } from '../inbox.ts';

/** What came of a step that may change something. */
export interface Result {
  /** Sends it once more. Only what was accepted has this. */
  again?: (() => Promise<unknown>) | undefined;
  /** Why it was refused. */
  errors?: Record<string, string> | undefined;
  /** What an event's action threw. */
  thrown?: Error;
}

export interface WaitingJob {
  name: string;
  input: object;
  dueAt: Date;
  deadline: DeadlineOrder | undefined;
}

export class Background {
  readonly #app: TestApp;
  readonly #config: Config;
  #skipped = 0;

  constructor(app: TestApp, config: Config) {
    this.#app = app;
    this.#config = config;
  }

  /** How many seconds the clock has been moved on. */
  get skipped(): number {
    return this.#skipped;
  }

  set skipped(seconds: number) {
    this.#app.skip(seconds - this.#skipped);
    this.#skipped = seconds;
  }

  /** By each mail's name, the links to the application in the latest one. */
  async mailedLinks(): Promise<Map<string, string[]>> {
    const { url, db } = this.#app;
    const mails = (await readInbox(db, ownerName(this.#config), {})).reverse();
    return new Map(mails.map(({ name, links }) => [name, links.filter((link) => link.startsWith(`${url}/`))]));
  }

  async mailedCode(): Promise<string | undefined> {
    return codeIn(await readInbox(this.#app.db, ownerName(this.#config), {}));
  }

  /** The earliest first. One that has failed has been reported, and is left out. */
  async waitingJobs(): Promise<WaitingJob[]> {
    const jobs = await this.#app.db.any<Omit<WaitingJob, 'deadline'>>(
      `select name, input, due_at as "dueAt" from handrail.jobs where status = 'waiting' and failures = 0 order by due_at, id`,
    );
    return jobs.map((job) => ({
      ...job,
      deadline: job.name === DEADLINE_JOB ? (job.input as DeadlineOrder) : undefined,
    }));
  }

  /** As after downtime, so that a schedule has one job however long the wait is. */
  async waitFor(name: string): Promise<Result> {
    const app = this.#app;
    const job = (await this.waitingJobs()).find((each) => each.name === name);
    if (!job) return {};
    this.skipped += Math.max(0, Math.ceil((job.dueAt.getTime() - app.context().now.getTime()) / 1000));
    const { failed } = await app.runJobs();
    const { deadline, dueAt } = job;
    if (!deadline || failed > 0) return {};
    // As when a worker dies between a deadline's commit and its job's.
    const again = async (): Promise<void> => {
      await app.db.run(
        'select handrail.add_job($1, $2, $3, $4, null, $5, null)',
        bound(ownerName(this.#config), name, JSON.stringify(deadline), dueAt, deadline.run),
      );
      await app.runJobs();
    };
    return { again };
  }

  async deliver(event: string, run: string, input: object): Promise<Result> {
    const firing = { run: referenceOf(run), id: randomUUID(), input };
    const again = (): Promise<string> => this.#app.fire(event as `event:${string}`, firing);
    const status = await again().catch((cause: unknown) => (cause instanceof Error ? cause : new Error(String(cause))));
    if (status instanceof Error) return { thrown: status };
    if (status === 'delivered') return { again };
    const { reason } = await this.#app.db.one<{ reason: string | null }>(
      'select reason from handrail.events where given_id = $1',
      [firing.id],
    );
    return { errors: { '': reason ?? status } };
  }

  /** Runs each job that has a schedule once, since nothing else orders them. */
  async runScheduled(): Promise<void> {
    for (const job of Object.values(this.#config.jobs ?? {}) as Job[])
      if (job.schedule) await job.enqueue(this.#app.context());
    await this.#app.runJobs();
  }
}
