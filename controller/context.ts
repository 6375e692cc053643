import type { Db } from './database/db.ts';

/**
 * The application's services, by name. Declare them beside `config.ts`.
 *
 * @example
 * declare module 'koa-handrail' {
 *   interface Services { stock: Stock }
 * }
 */
// biome-ignore lint/suspicious/noEmptyInterface: applications add the members
export interface Services {}

/** What the application keeps in a session, as plain JSON. Declare its members as for `Services`, all optional. */
// biome-ignore lint/suspicious/noEmptyInterface: applications add the members
export interface SessionData {}

export interface User {
  id: string;
  /** Shown in the header. */
  name: string;
  /** An administrator has every right. */
  administrator: boolean;
  rights: readonly string[];
}

/** What application code is given on every request. */
export interface Context {
  db: Db;
  services: Services;
  /** A POST action changes it in place. Anywhere else it is frozen. */
  session: SessionData;
  user: User | undefined;
  locale: string;
  /** When the request arrived, by the application's clock. */
  now: Date;
}
