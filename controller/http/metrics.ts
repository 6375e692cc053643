// Figures for Prometheus. This file is loaded only when there is a METRICS_TOKEN.

import { hash, timingSafeEqual } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type Koa from 'koa';
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { type JobFigures, jobFigures } from '../jobs/upkeep.ts';
import type { Edge } from './edge.ts';

/** A scrape goes on without the database after this long, well before Prometheus gives up on it. */
const DATABASE_MS = 2000;
const JOB_STATUSES = ['due', 'running', 'held', 'failed'] as const;

/** What `logRequest` was told. Every value in it is a name from the config. */
type Logged = Partial<Record<'flow' | 'action' | 'outcome' | 'webhook' | 'route', string>>;

// Once for all applications, since its observers cannot be stopped.
const ofProcess = new Registry();
collectDefaultMetrics({ register: ofProcess });

const digestOf = (text: string): Buffer => hash('sha256', text, 'buffer');

/** No flow's name begins with an underscore. */
function labelsOf(logged: Logged | undefined): { flow: string; action: string } {
  if (!logged) return { flow: '_other', action: '' };
  if (logged.webhook) return { flow: '_webhooks', action: logged.webhook };
  if (logged.route !== undefined) return { flow: '_middleware', action: logged.route };
  return { flow: logged.flow ?? '_unknown', action: logged.action ?? '' };
}

export class Metrics {
  readonly #edge: Edge;
  readonly #digest: Buffer;
  readonly #registry = new Registry();
  readonly #requests = new Counter(
    this.#named('requests_total', 'Requests that were answered.', 'flow', 'action', 'outcome', 'status'),
  );
  readonly #durations = new Histogram({
    ...this.#named('request_duration_seconds', 'How long an answer took to make.', 'flow', 'action'),
    buckets: [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15],
  });
  readonly #connections = new Gauge(this.#named('pool_connections', 'Open connections.', 'pool', 'state'));
  readonly #mostConnections = new Gauge(this.#named('pool_max_connections', 'The most that a pool opens.', 'pool'));
  readonly #waiting = new Gauge(this.#named('pool_waiting', 'Requests that wait for a connection.', 'pool'));
  readonly #isUp = new Gauge(this.#named('database_up', 'Whether the database answered in time, and accepts writes.'));
  readonly #jobs = new Gauge(this.#named('jobs', 'Jobs in the queue that all processes share.', 'name', 'status'));
  readonly #lag = new Gauge(this.#named('job_lag_seconds', 'How long the oldest due job has waited.', 'name'));
  readonly #failures = new Counter(this.#named('job_failures_total', 'Tries that failed in this process.', 'name'));
  #reading: Promise<JobFigures[] | undefined> | undefined;

  constructor(edge: Edge, token: string) {
    this.#edge = edge;
    this.#digest = digestOf(token);
  }

  /** Digests are compared, so that the time taken tells nothing of the token, not even its length. */
  isAllowed(ctx: Koa.Context): boolean {
    const given = /^Bearer +(.+)$/i.exec(ctx.get('Authorization'))?.[1];
    return given !== undefined && timingSafeEqual(digestOf(given), this.#digest);
  }

  async serve(ctx: Koa.Context): Promise<void> {
    ctx.set('Cache-Control', 'no-store');
    if (!this.isAllowed(ctx)) {
      ctx.set('WWW-Authenticate', 'Bearer realm="metrics"');
      ctx.status = 401;
      return;
    }
    this.#noteJobs(await this.#readDatabase());
    this.#notePools();
    ctx.set('Content-Type', this.#registry.contentType);
    ctx.body = (await Promise.all([this.#registry.metrics(), ofProcess.metrics()])).join('\n');
  }

  countRequest(ctx: Koa.Context, status: number, started: number): void {
    const logged: Logged | undefined = ctx.state.logged;
    const labels = labelsOf(logged);
    this.#requests.inc({ ...labels, outcome: logged?.outcome ?? '', status });
    this.#durations.observe(labels, (performance.now() - started) / 1000);
  }

  readonly countFailure = (name: string): void => this.#failures.inc({ name });

  #named<Label extends string>(name: string, help: string, ...labelNames: Label[]) {
    return { name: `handrail_${name}`, help, labelNames, registers: [this.#registry] };
  }

  /** Not on the pages' pool, which may be exhausted. Scrapes share one reading, so a server that hangs costs one connection. */
  #readDatabase(): Promise<JobFigures[] | undefined> {
    const { aside, owner, jobKinds, clock } = this.#edge;
    this.#reading ??= aside
      .checkHealth()
      .then(() => (jobKinds.size > 0 ? jobFigures(aside.reader, owner.name, clock()) : []))
      .catch(() => undefined)
      .finally(() => {
        this.#reading = undefined;
      });
    return Promise.race([this.#reading, sleep(DATABASE_MS, undefined, { ref: false })]);
  }

  /** With no figures there are no series either: a zero would say that all is well. */
  #noteJobs(figures: JobFigures[] | undefined): void {
    const { jobKinds } = this.#edge;
    this.#isUp.set(figures ? 1 : 0);
    this.#jobs.reset();
    this.#lag.reset();
    for (const name of jobKinds.keys()) this.#failures.inc({ name }, 0);
    if (!figures) return;
    const byName = new Map(figures.map((row) => [row.name, row]));
    for (const name of new Set([...jobKinds.keys(), ...byName.keys()])) {
      const row = byName.get(name);
      for (const status of JOB_STATUSES) this.#jobs.set({ name, status }, row?.[status] ?? 0);
      this.#lag.set({ name }, row?.lagSeconds ?? 0);
    }
  }

  #notePools(): void {
    const { pool: main, sources } = this.#edge;
    const others = [...sources].map(([name, each]) => [`source:${name}`, each] as const);
    for (const [pool, each] of [['main', main] as const, ...others]) {
      if (!each) continue;
      const { usage, limits } = each;
      for (const state of ['busy', 'idle'] as const) this.#connections.set({ pool, state }, usage[state]);
      this.#waiting.set({ pool }, usage.waiting);
      this.#mostConnections.set({ pool }, limits.connections);
    }
  }
}
