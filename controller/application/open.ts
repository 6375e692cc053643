import type { Logger } from 'pino';
import { Throttle } from '../auth/throttle.ts';
import { areStored } from '../auth/users.ts';
import { sweepJournal } from '../cases/journal-sweep.ts';
import { BaseUrl } from '../common/base-url.ts';
import { describeError } from '../common/describe-error.ts';
import { defaultLimits, type Limits } from '../common/limits.ts';
import { StartError } from '../common/start-error.ts';
import type { Runtime } from '../cycle/runtime.ts';
import { endOfOverlap, mayInherit } from '../database/ledger.ts';
import { Owner, ownerName } from '../database/owner.ts';
import { Pool } from '../database/pool.ts';
import { restrictLogin } from '../database/restricted-login.ts';
import { variableOf } from '../database/sources.ts';
import { inTransaction } from '../database/transaction.ts';
import { openEvents } from '../events/jobs.ts';
import type { Edge } from '../http/edge.ts';
import { Inspections } from '../inspector/inspection.ts';
import type { ServiceFactories } from '../machine/config.ts';
import { KeyedQueue } from '../sessions/keyed-queue.ts';
import { openStore } from '../sessions/open-store.ts';
import { Overflow } from '../sessions/overflow.ts';
import { SessionRules } from '../sessions/session.ts';
import { STORE_SHORTCUTS } from '../sessions/shortcuts/shortcut-store.ts';
import { Signer } from '../sessions/signer.ts';
import { sweep } from '../sessions/sweep.ts';
import { type Jobs, openJobs } from './jobs.ts';
import { createKoa, type Routes } from './koa.ts';
import { type MailSettings, mailJobs, openMailer } from './mail.ts';
import type { Prepared } from './prepare.ts';
import { type BuiltServices, buildServices } from './services.ts';

/** docs/performance.md says what each does and gains. */
export const SHORTCUTS = [...STORE_SHORTCUTS, 'stencils'] as const;

export interface OpenOptions {
  /** A database that is already migrated. */
  databaseUrl: string;
  /** By name. A source with none is off. */
  sourceUrls?: Readonly<Record<string, string | undefined>>;
  secrets: readonly string[];
  log: Logger;
  baseUrl?: BaseUrl;
  smtp?: MailSettings | undefined;
  proxies?: number | undefined;
  metricsToken?: string | undefined;
  hostUser?: Edge['hostUser'];
  inspector?: boolean | undefined;
  /** Those that are on. It defaults to all. */
  shortcuts?: readonly (typeof SHORTCUTS)[number][] | undefined;
  compression?: boolean;
  clock?: () => Date;
  limits?: Partial<Limits> | undefined;
  services?: Partial<ServiceFactories> | undefined;
}

export interface Application extends Routes {
  runtime: Edge;
  jobs: Jobs;
  close(): Promise<void>;
}

const SWEEP_MS = 60_000;

export async function openApplication(prepared: Prepared, options: OpenOptions): Promise<Application> {
  const { databaseUrl, log, baseUrl = new BaseUrl(), clock = () => new Date(), shortcuts = SHORTCUTS } = options;
  const limits = { ...defaultLimits, ...prepared.config.limits, ...options.limits };
  const logFailure = (message: string) => (error: unknown) => log.error({ causes: describeError(error) }, message);
  const sourceRoot = prepared.strict ? prepared.config.root : undefined;
  const pool = new Pool(databaseUrl, { ...limits, sourceRoot });
  const aside = new Pool(databaseUrl, { ...limits, connections: 2 });
  const declared = Object.entries(prepared.config.sources ?? {});
  const sources = new Map(
    declared.map(([name, source]) => {
      const url = options.sourceUrls?.[name];
      return [name, url ? new Pool(url, { ...limits, ...source.limits, sourceRoot }) : undefined];
    }),
  );
  const closePools = (): Promise<unknown> =>
    Promise.all([pool, aside, ...sources.values()].map((each) => each?.close()));
  let built: BuiltServices;
  let owner: Owner;
  let overlapEnds: number;
  let mailer: Runtime['mailer'];
  try {
    mailer = openMailer(prepared, options.smtp ?? {}, baseUrl);
    const application = ownerName(prepared.config, prepared.addresses.prefix);
    owner = new Owner(application, await mayInherit(pool.reader, application));
    overlapEnds = await endOfOverlap(pool.reader);
    for (const [name, { tables }] of declared) {
      const source = sources.get(name);
      if (tables && source) await restrictLogin(name, tables, source, pool);
      if (!tables && !source) throw new StartError(`The source "${name}" has no address: set ${variableOf(name)}.`);
    }
    const factories = { ...prepared.config.services, ...options.services };
    built = await buildServices(factories, pool.writer, logFailure('a service failed to close'), clock);
  } catch (error) {
    await closePools();
    throw error;
  }
  const auditLog = log.child({}, { level: log.level === 'silent' ? 'silent' : 'info' });
  const readsUser = areStored(prepared.config.auth?.users);
  const signer = new Signer(options.secrets, () => overlapEnds > 0 && clock().getTime() < overlapEnds);
  const sessions = new SessionRules(owner, limits);
  const storeShortcuts = STORE_SHORTCUTS.filter((name) => shortcuts.includes(name));
  const runtime: Edge = {
    ...prepared,
    baseUrl,
    limits,
    pool,
    aside,
    sources,
    owner,
    signer,
    sessions,
    store: openStore(pool, sources, { owner, limits, sessions, readsUser }, storeShortcuts),
    overflow: new Overflow(pool.writer, signer, limits),
    usesStencils: shortcuts.includes('stencils'),
    throttle: new Throttle(aside, limits, owner.name),
    passwordQueue: new KeyedQueue(limits),
    jobKinds: new Map(),
    mailer,
    services: built.services,
    hasServices: Object.keys(built.services).length > 0,
    withDb: built.withDb,
    hostUser: options.hostUser,
    compresses: options.compression ?? true,
    inspections: options.inspector && prepared.strict ? new Inspections() : undefined,
    clock,
    log,
    audit: (event, details) => auditLog.info(details, event),
  };

  const { metricsToken } = options;
  const metrics = metricsToken ? new (await import('../http/metrics.ts')).Metrics(runtime, metricsToken) : undefined;
  const jobs = await openEvents(runtime)
    .then((eventJobs) => openJobs(runtime, [...mailJobs(runtime), ...eventJobs], metrics?.countFailure))
    .catch(async (error: unknown) => {
      await built.close();
      await closePools();
      throw error;
    });

  let closed = false;
  let sweeping: Promise<unknown> = Promise.resolve();
  const timer = setInterval(() => {
    sweeping = sweeping
      .then(() => sweep(pool.writer, clock(), () => closed))
      .then(() => sweepJournal(runtime, () => closed))
      .catch(logFailure('the sweep failed'));
  }, SWEEP_MS).unref();

  return {
    runtime,
    jobs,
    ...(await createKoa(runtime, options.proxies ?? 0, metrics)),
    async close() {
      closed = true;
      clearInterval(timer);
      await jobs.close();
      await mailer?.smtp?.close();
      await sweeping;
      await built.close();
      await closePools();
    },
  };
}

/** Lets the source of users make its first one, in one process at a time. Gives its word on how to sign in. */
export function prepareUsers(
  { config, pool }: Runtime,
  adminPassword: string | undefined,
): Promise<string | undefined> {
  return inTransaction(pool, async (transaction) => {
    await transaction.query(`select pg_advisory_xact_lock(hashtext('handrail'), hashtext('users'))`);
    const howToSignIn = await config.auth?.users?.prepare?.({ db: transaction.db, adminPassword });
    await transaction.commit();
    return howToSignIn;
  });
}
