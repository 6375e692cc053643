// What a session is, and how long it lives.

import type { Limits } from '../common/limits.ts';
import type { SessionData } from '../context/context.ts';
import type { Db } from '../database/db.ts';
import type { Owner } from '../database/owner.ts';
import { issuedAt, tagOf, visitorOf } from './ids.ts';
import type { SessionRow } from './records.ts';

export interface SessionValue {
  visitor: string;
  userId: string | null;
  data: SessionData;
}

/** A sign-in has both: it ends one session and saves another. */
export interface SessionChange {
  ended?: string;
  saved?: { id: string; value: SessionValue };
}

/** Whatever takes a session's id from one request to the next. For pages it is koa-session, with a cookie. */
export interface SessionCarrier {
  /** With nothing stored, it begins a new session. */
  open(stored: SessionValue | undefined): Session | Promise<Session>;
  /** Gives the visitor the id of a session that is stored already. */
  resume(id: string): void;
  /** Takes back whatever was to be given to the visitor, since it was not stored. */
  discard(): void;
  /** Tells this browser from others, from one session to the next. It has none until `nameBrowser` has given it one. */
  browserId(): string | undefined;
  nameBrowser(): string;
}

/** Each method prepares the visitor's side of a change, and gives what is to be stored of it. */
export interface Session {
  readonly id: string;
  readonly isNew: boolean;
  save(value: SessionValue): Promise<SessionChange>;
  /** Saves it under a new id. */
  renew(value: SessionValue): Promise<SessionChange>;
  end(): Promise<SessionChange>;
}

/** A session whose data stays the same is kept alive with at most this many writes in each idle period. */
const TOUCHES = 30;

type Times = Pick<SessionRow, 'ended' | 'seen_at' | 'expires_at'>;

const idleSeconds = (row: Times, now: Date): number => (now.getTime() - row.seen_at) / 1000;

/** One application's rules for its sessions. */
export class SessionRules {
  readonly #owner: Owner;
  readonly #limits: Limits;

  constructor(owner: Owner, limits: Limits) {
    this.#owner = owner;
    this.#limits = limits;
  }

  /** What a session holds, if it is this application's and still alive. */
  valueOf(id: string | undefined, row: SessionRow | null, now: Date): SessionValue | undefined {
    if (!id || !this.#owner.hasTag(tagOf(id))) return undefined;
    // A visitor who has only looked has a cookie and no row.
    if (!row) return this.#isRecent(id, now) ? { visitor: visitorOf(id), userId: null, data: {} } : undefined;
    const isOurs = tagOf(id) !== undefined || this.#owner.owns(row);
    return isOurs && this.#isLive(row, now) ? { visitor: row.visitor, userId: row.user_id, data: row.data } : undefined;
  }

  expiry(now: Date): Date {
    return new Date(now.getTime() + this.#limits.sessionSeconds * 1000);
  }

  /** When a session ends if it is not used again, and when it ends regardless, in milliseconds since 1970. */
  endsOf(id: string, row: SessionRow | null): { idle: number; last: number } {
    const { sessionIdleSeconds, sessionSeconds } = this.#limits;
    return row
      ? { idle: row.seen_at + sessionIdleSeconds * 1000, last: row.expires_at }
      : { idle: Number.POSITIVE_INFINITY, last: issuedAt(id) + sessionSeconds * 1000 };
  }

  isGoingIdle(row: SessionRow, now: Date): boolean {
    return idleSeconds(row, now) >= this.#limits.sessionIdleSeconds / TOUCHES;
  }

  /** Keeps a live session alive, and makes one whose id names no application this one's. It never waits for a lock. */
  async touch(db: Db, id: string, row: SessionRow, now: Date): Promise<void> {
    const isUnclaimed = !tagOf(id) && !row.application;
    if (!isUnclaimed && !this.isGoingIdle(row, now)) return;
    await db.run(
      `update handrail.sessions set seen_at = greatest(seen_at, $2), application = coalesce(application, $3)
       where id = (select id from handrail.sessions where id = $1 for no key update skip locked)`,
      [id, now, isUnclaimed ? this.#owner.name : null],
    );
  }

  /** Tells a page of a session that is over from a page of someone else's. */
  async hasLeft(db: Db, visitor: string, now: Date): Promise<boolean> {
    const rows = await db.any<Times>(
      `select ended, date_part('epoch', seen_at) * 1000 as seen_at, date_part('epoch', expires_at) * 1000 as expires_at
       from handrail.sessions where visitor = $1`,
      [visitor],
    );
    return rows.length > 0 ? !rows.some((row) => this.#isLive(row, now)) : !this.#isRecent(visitor, now);
  }

  #isLive(row: Times, now: Date): boolean {
    return row.expires_at > now.getTime() && !row.ended && idleSeconds(row, now) < this.#limits.sessionIdleSeconds;
  }

  #isRecent(id: string, now: Date): boolean {
    return now.getTime() - issuedAt(id) < this.#limits.sessionSeconds * 1000;
  }
}
