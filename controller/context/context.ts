import type { Typed } from '../common/typed.ts';
import type { Db } from '../database/db.ts';
import type { Message } from '../i18n/catalogue.ts';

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

export const THEMES = ['auto', 'light', 'dark', 'contrast'] as const;
export type Theme = (typeof THEMES)[number];

/** What the application keeps in a session, as plain JSON. Declare its members as for `Services`, all optional. */
export interface SessionData {
  /** For a visitor who is not signed in. */
  theme?: Theme;
}

/** An uploaded file. It is plain JSON, so it can be an answer or a parameter. */
export interface Upload {
  id: string;
  /** The visitor's name for it, without any folder. */
  name: string;
  /** The media type that the browser claimed. */
  type: string;
  size: number;
}

/** Stands for a value that an action has kept. It is small, and plain JSON, so it can be a parameter. */
export interface Kept<Value> extends Typed<Value> {
  id: string;
}

export interface User {
  id: string;
  /** Shown in the header. */
  name: string;
  /** An administrator has every right. */
  administrator: boolean;
  rights: readonly string[];
  theme?: Theme;
}

/** What application code is given on every request. */
export interface Context {
  db: Db;
  services: Services;
  /** A POST action changes it in place. Anywhere else it is frozen. */
  session: SessionData;
  user: User | undefined;
  locale: string;
  /** The locale of numbers and dates: `locale`, with the browser's region if it names one. */
  formatLocale?: string;
  /** When the request arrived, by the application's clock. */
  now: Date;
  /** That day in the application's time zone, as `YYYY-MM-DD`. */
  today: string;
  readUpload(upload: Upload): Promise<Buffer>;
  recall<Value>(kept: Kept<Value>): Promise<Value>;
  /** Shows a line in the inspector. In production it does nothing, as does `dump`. */
  trace(...parts: unknown[]): void;
  /** Shows a value in the inspector, and gives it back. */
  dump<Value>(value: Value): Value;
  /** Whether the user has a right, for rules finer than a flow, a state or an action. */
  can(right: string): boolean;
  /** A message in the request's language. */
  t(message: Message): string;
  /** One of the config's `sources`. In a POST it has a transaction of its own; anywhere else it can only read. */
  source(name: string): Db;
}
