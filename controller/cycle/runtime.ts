import type { Logger } from 'pino';
import type { Throttle } from '../auth/throttle.ts';
import type { BaseUrl } from '../common/base-url.ts';
import type { Limits } from '../common/limits.ts';
import type { Services } from '../context/context.ts';
import type { Db } from '../database/db.ts';
import type { Owner } from '../database/owner.ts';
import type { Pool } from '../database/pool.ts';
import type { SourcePools } from '../database/sources.ts';
import type { Translator } from '../i18n/translator.ts';
import type { JobKind } from '../jobs/kind.ts';
import type { Addresses } from '../machine/addresses.ts';
import type { Config } from '../machine/config.ts';
import type { Machine } from '../machine/nodes.ts';
import type { Mailer } from '../mail/mailer.ts';
import type { KeyedQueue } from '../sessions/keyed-queue.ts';
import type { Overflow } from '../sessions/overflow.ts';
import type { SessionRules } from '../sessions/session.ts';
import type { Signer } from '../sessions/signer.ts';
import type { Store } from '../sessions/store.ts';

/** What the cycle has for the whole life of an application. */
export interface Runtime {
  config: Config;
  machine: Machine;
  addresses: Addresses;
  baseUrl: BaseUrl;
  limits: Limits;
  timeZone: string | undefined;
  /** True outside production. */
  strict: boolean;
  translators: ReadonlyMap<string, Translator>;
  owner: Owner;
  store: Store;
  sessions: SessionRules;
  overflow: Overflow;
  pool: Pool;
  /** For short statements that must neither wait for busy actions nor roll back with them. */
  aside: Pool;
  sources: SourcePools;
  signer: Signer;
  throttle: Throttle;
  /** For the checks of one client's password. */
  passwordQueue: KeyedQueue;
  /** By name. It is filled in once the jobs are opened. */
  jobKinds: Map<string, JobKind<never>>;
  /** Absent if the application has no mail. */
  mailer: Mailer | undefined;
  services: Services;
  hasServices: boolean;
  /** Runs work so that the services' queries go where `current` says. */
  withDb<Result>(current: () => Db, work: () => Result): Result;
  clock(): Date;
  log: Logger;
  audit(event: string, details: object): void;
}
