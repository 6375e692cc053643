import type Koa from 'koa';
import type { Logger } from 'pino';
import type { Throttle } from '../auth/throttle.ts';
import type { Limits } from '../common/limits.ts';
import type { Services, User } from '../context/context.ts';
import type { Db } from '../database/db.ts';
import type { Pool } from '../database/pool.ts';
import type { SourcePools } from '../database/sources.ts';
import type { Translator } from '../i18n/translator.ts';
import type { Config } from '../machine/config.ts';
import type { Site } from '../render/rendering.ts';
import type { Handover } from '../sessions/handover.ts';
import type { RecordKeeper } from '../sessions/records.ts';
import type { Signer } from '../sessions/signer.ts';
import type { Turns } from '../sessions/turns.ts';
import type { Inspections } from './inspection.ts';

/** What the controller has for the whole life of an application. */
export interface Runtime extends Site {
  config: Config;
  limits: Limits;
  translators: ReadonlyMap<string, Translator>;
  pool: Pool;
  /** For what must be written while a POST holds a connection, and stay if it rolls back. */
  aside: Pool;
  records: RecordKeeper;
  handover: Handover;
  sources: SourcePools;
  signer: Signer;
  throttle: Throttle;
  turns: Turns;
  services: Services;
  /** Runs work so that the services' queries go where `current` says. */
  withDb<Result>(current: () => Db, work: () => Result): Result;
  /** Set when a host application says who is signed in. */
  hostUser?: ((ctx: Koa.Context) => User | undefined | Promise<User | undefined>) | undefined;
  /** Absent in production. */
  inspections?: Inspections | undefined;
  clock(): Date;
  log: Logger;
  audit(event: string, details: object): void;
}
