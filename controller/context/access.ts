import type { Db } from '../database/db.ts';
import type { Context, Services } from './context.ts';

export interface Firing {
  /** The run's reference. */
  run: string;
  /** Checked by the form of the event's action. */
  input?: object | undefined;
  /** With one, the same event for the same run counts once, however often it is fired. */
  id?: string | undefined;
}

/** What code outside the flows has of an application: its middleware, and a host that mounts it. */
export interface Access {
  /** Each query commits by itself. */
  readonly db: Db;
  readonly services: Services;
  /** Stores an event for a run. A worker then delivers it. */
  fire(event: `event:${string}`, firing: Firing): Promise<void>;
  /**
   * Gives `work` a context like an action's. Its queries, events, jobs and mail commit together, or not at all if it
   * throws. After a deadlock it is run again.
   *
   * @example
   * await ctx.handrail.transaction((context) => reindex.enqueue(context));
   */
  transaction<Result>(work: (context: Context) => Result | Promise<Result>): Promise<Result>;
}
