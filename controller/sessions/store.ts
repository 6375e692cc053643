import type { Limits } from '../common/limits.ts';
import { toStoredJson } from '../common/stored-json.ts';
import type { SessionData } from '../context/context.ts';
import { callOf } from '../database/call.ts';
import type { Db } from '../database/db.ts';
import { issuedAt, visitorOf } from './ids.ts';
import { NO_RECORDS, type RecordIds, type Records, type SessionRow } from './records.ts';

/** What koa-session holds for us. */
export interface SessionValue {
  visitor: string;
  userId: string | null;
  data: SessionData;
}

/** A session whose data stays the same is kept alive with at most this many writes in each idle period. */
const TOUCHES = 30;

/**
 * koa-session's store for one request. Its one read also fetches the request's submission and run, and its writes
 * wait in `calls` for the controller's commit.
 */
export class SessionStore {
  records: Records = NO_RECORDS;
  readonly calls: string[] = [];
  readonly ids: RecordIds;
  /** The id that the last `set` was given. */
  savedId: string | undefined;
  /** The session's row once `calls` are committed. */
  saved: SessionRow | undefined;
  /** Of the data that the last `set` was given, as JSON. */
  size = 0;
  #read = false;
  #owner: string | null | undefined;
  readonly #fetch: (ids: RecordIds) => Records | Promise<Records>;
  readonly #now: Date;
  readonly #limits: Limits;

  constructor(fetch: (ids: RecordIds) => Records | Promise<Records>, ids: RecordIds, now: Date, limits: Limits) {
    this.#fetch = fetch;
    this.ids = ids;
    this.#now = now;
    this.#limits = limits;
  }

  /** With a host application's users: what one of them has left in the session is not the next one's. */
  restrictTo(userId: string | undefined): void {
    this.#owner = userId ?? null;
  }

  async get(id: string): Promise<SessionValue | undefined> {
    this.#read = true;
    this.ids.session = id;
    this.records = await this.#fetch(this.ids);
    const row = this.records.session;
    // A visitor who has only looked has a cookie and no row.
    if (!row) return this.#isRecent(id) ? { visitor: visitorOf(id), userId: null, data: {} } : undefined;
    if (this.#owner !== undefined && row.user_id !== null && row.user_id !== this.#owner) return undefined;
    return this.#isLive(row) ? { visitor: row.visitor, userId: row.user_id, data: row.data } : undefined;
  }

  /** koa-session reads nothing when there is no cookie, but the rest may still be wanted. */
  async readTheRest(): Promise<void> {
    if (this.#read || (this.ids.run ?? this.ids.submission) === undefined) return;
    this.records = await this.#fetch(this.ids);
  }

  async set(id: string, { visitor, userId, data }: SessionValue): Promise<void> {
    this.savedId = id;
    const [row, owner] = [this.records.session, this.#owner ?? userId];
    const json = toStoredJson(data, 'Session data', this.#limits);
    this.size = json.length;
    const stored = this.ids.session === id ? row : null;
    const isSame =
      stored && json === JSON.stringify(stored.data) && owner === stored.user_id && !this.#needsTouch(stored);
    const expires = stored?.expires_at ?? this.#expiry().getTime();
    this.saved = isSame
      ? stored
      : {
          visitor,
          user_id: owner,
          data: JSON.parse(json),
          ended: false,
          seen_at: this.#now.getTime(),
          expires_at: expires,
        };
    if (!stored) this.calls.push(callOf('add_session', id, visitor, owner, json, this.#now, new Date(expires)));
    else if (!isSame) this.calls.push(callOf('change_session', id, owner, json, this.#now));
  }

  async destroy(id: string): Promise<void> {
    this.calls.push(callOf('end_session', id, visitorOf(id), this.#now, this.#expiry()));
  }

  get needsTouch(): boolean {
    const row = this.records.session;
    return row !== null && this.#needsTouch(row) && this.#isLive(row);
  }

  async touch(db: Db): Promise<void> {
    await db.run('update handrail.sessions set seen_at = $2 where id = $1 and seen_at < $2', [
      this.ids.session,
      this.#now,
    ]);
  }

  /** Tells a page of a session that is over from a page of someone else's. */
  async hasLeft(db: Db, visitor: string): Promise<boolean> {
    const rows = await db.any<SessionRow>(
      `select ended, date_part('epoch', seen_at) * 1000 as seen_at, date_part('epoch', expires_at) * 1000 as expires_at
       from handrail.sessions where visitor = $1`,
      [visitor],
    );
    return rows.length > 0 ? !rows.some((row) => this.#isLive(row)) : !this.#isRecent(visitor);
  }

  #expiry(): Date {
    return new Date(this.#now.getTime() + this.#limits.sessionSeconds * 1000);
  }

  #needsTouch(row: SessionRow): boolean {
    return this.#idleSeconds(row) >= this.#limits.sessionIdleSeconds / TOUCHES;
  }

  #idleSeconds(row: SessionRow): number {
    return (this.#now.getTime() - row.seen_at) / 1000;
  }

  #isLive(row: SessionRow): boolean {
    const inTime = row.expires_at > this.#now.getTime();
    return inTime && !row.ended && this.#idleSeconds(row) < this.#limits.sessionIdleSeconds;
  }

  #isRecent(id: string): boolean {
    return this.#now.getTime() - issuedAt(id) < this.#limits.sessionSeconds * 1000;
  }
}
