import type Koa from 'koa';
import type { Logger } from 'pino';
import { Throttle } from '../auth/throttle.ts';
import { Pool } from '../database/pool.ts';
import { inTransaction } from '../database/transaction.ts';
import { describeError } from '../http/describe-error.ts';
import { createKoa } from '../http/koa.ts';
import type { Runtime } from '../http/runtime.ts';
import { defaultLimits, type Limits } from '../limits.ts';
import type { ServiceFactories } from '../machine/config.ts';
import { Signer } from '../sessions/signer.ts';
import { sweep } from '../sessions/sweep.ts';
import { Turns } from '../sessions/turns.ts';
import type { Prepared } from './prepare.ts';
import { buildServices } from './services.ts';

export interface OpenOptions {
  /** A database that is already migrated. */
  databaseUrl: string;
  secrets: readonly string[];
  log: Logger;
  proxies?: number | undefined;
  clock?: () => Date;
  limits?: Partial<Limits> | undefined;
  services?: Partial<ServiceFactories> | undefined;
}

export interface Application {
  runtime: Runtime;
  koa: Koa;
  close(): Promise<void>;
}

const SWEEP_MS = 60_000;

export async function openApplication(prepared: Prepared, options: OpenOptions): Promise<Application> {
  const { databaseUrl, log, clock = () => new Date() } = options;
  const limits = { ...defaultLimits, ...prepared.config.limits, ...options.limits };
  const logFailure = (message: string) => (error: unknown) => log.error({ causes: describeError(error) }, message);
  const pool = new Pool(databaseUrl, limits);
  const factories = { ...prepared.config.services, ...options.services };
  const built = await buildServices(factories, pool.writer, logFailure('a service failed to close')).catch(
    async (error: unknown) => {
      await pool.close();
      throw error;
    },
  );
  const runtime: Runtime = {
    ...prepared,
    limits,
    pool,
    signer: new Signer(options.secrets),
    throttle: new Throttle(databaseUrl, limits),
    turns: new Turns(limits.connectionSeconds + limits.statementSeconds),
    services: built.services,
    withDb: built.withDb,
    clock,
    log,
  };

  let closed = false;
  let sweeping: Promise<unknown> = Promise.resolve();
  const timer = setInterval(() => {
    sweeping = sweeping.then(() => sweep(pool.writer, clock(), () => closed)).catch(logFailure('the sweep failed'));
  }, SWEEP_MS).unref();

  return {
    runtime,
    koa: createKoa(runtime, options.proxies ?? 0),
    async close() {
      closed = true;
      clearInterval(timer);
      await sweeping;
      await built.close();
      await Promise.all([pool.close(), runtime.throttle.close()]);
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
    const howToSignIn = await config.auth?.users.prepare?.({ db: transaction.db, adminPassword });
    await transaction.commit();
    return howToSignIn;
  });
}
