import type { SessionData } from '../context.ts';
import { type Db, formatSql, type QueryResult } from '../database/db.ts';
import type { Limits } from '../limits.ts';
import { toStoredJson } from '../stored-json.ts';
import { issuedAt, visitorOf } from './ids.ts';
import { NO_RECORDS, type Records, readRecords, type SessionRow, type Wanted } from './records.ts';

/** What koa-session holds for us. */
export interface SessionValue {
  visitor: string;
  userId: string | null;
  data: SessionData;
}

/** Looking keeps a session alive with at most this many writes in each idle period. */
const TOUCHES = 30;

/**
 * koa-session's store for one request. Its one read also fetches the request's submission and run, and its writes
 * wait in `statements` for the controller's commit.
 */
export class SessionStore {
  records: Records = NO_RECORDS;
  readonly statements: string[] = [];
  /** The id that the last `set` was given. */
  savedId: string | undefined;
  #read = false;
  #owner: string | null | undefined;
  readonly #query: (text: string) => Promise<QueryResult>;
  readonly #wanted: Wanted;
  readonly #now: Date;
  readonly #limits: Limits;

  constructor(query: (text: string) => Promise<QueryResult>, wanted: Wanted, now: Date, limits: Limits) {
    this.#query = query;
    this.#wanted = wanted;
    this.#now = now;
    this.#limits = limits;
  }

  /** With a host application's users: what one of them has left in the session is not the next one's. */
  restrictTo(userId: string | undefined): void {
    this.#owner = userId ?? null;
  }

  async get(id: string): Promise<SessionValue | undefined> {
    this.#read = true;
    this.records = await readRecords(this.#query, id, this.#wanted);
    const row = this.records.session;
    // A visitor who has only looked has a cookie and no row.
    if (!row) return this.#isRecent(id) ? { visitor: visitorOf(id), userId: null, data: {} } : undefined;
    if (this.#owner !== undefined && row.user_id !== null && row.user_id !== this.#owner) return undefined;
    return this.#isLive(row) ? { visitor: row.visitor, userId: row.user_id, data: row.data } : undefined;
  }

  /** koa-session reads nothing when there is no cookie, but the rest may still be wanted. */
  async readTheRest(): Promise<void> {
    if (this.#read || (this.#wanted.run ?? this.#wanted.submission) === undefined) return;
    this.records = await readRecords(this.#query, undefined, this.#wanted);
  }

  async set(id: string, { visitor, userId, data }: SessionValue): Promise<void> {
    this.savedId = id;
    const values = {
      id,
      visitor,
      userId: this.#owner ?? userId,
      data: toStoredJson(data, 'Session data', this.#limits),
      ...this.#times(),
    };
    // `not ended`: a request in flight must not revive a session that was ended meanwhile.
    const sql =
      this.records.session?.id === id
        ? 'update handrail.sessions set user_id = $(userId), data = $(data), seen_at = $(now) where id = $(id) and not ended'
        : `insert into handrail.sessions (id, visitor, user_id, data, seen_at, expires_at)
           values ($(id), $(visitor), $(userId), $(data), $(now), $(expires))`;
    this.statements.push(formatSql(sql, values));
  }

  async destroy(id: string): Promise<void> {
    const sql = `insert into handrail.sessions (id, visitor, data, ended, seen_at, expires_at)
      values ($(id), $(visitor), '{}', true, $(now), $(expires))
      on conflict (id) do update set ended = true, data = '{}'`;
    this.statements.push(formatSql(sql, { id, visitor: visitorOf(id), ...this.#times() }));
  }

  async touch(db: Db): Promise<void> {
    const row = this.records.session;
    if (!row || !this.#isLive(row) || this.#idleSeconds(row) < this.#limits.sessionIdleSeconds / TOUCHES) return;
    await db.run('update handrail.sessions set seen_at = $2 where id = $1 and seen_at < $2', [row.id, this.#now]);
  }

  /** Tells a page of a session that is over from a page of someone else's. */
  async hasLeft(db: Db, visitor: string): Promise<boolean> {
    const rows = await db.any<{ row: SessionRow }>(
      'select to_json(t) as row from handrail.sessions t where visitor = $1',
      [visitor],
    );
    return rows.length > 0 ? !rows.some(({ row }) => this.#isLive(row)) : !this.#isRecent(visitor);
  }

  #times(): { now: Date; expires: Date } {
    return { now: this.#now, expires: new Date(this.#now.getTime() + this.#limits.sessionSeconds * 1000) };
  }

  #idleSeconds(row: SessionRow): number {
    return (this.#now.getTime() - Date.parse(row.seen_at)) / 1000;
  }

  #isLive(row: SessionRow): boolean {
    const inTime = Date.parse(row.expires_at) > this.#now.getTime();
    return inTime && !row.ended && this.#idleSeconds(row) < this.#limits.sessionIdleSeconds;
  }

  #isRecent(id: string): boolean {
    return this.#now.getTime() - issuedAt(id) < this.#limits.sessionSeconds * 1000;
  }
}
