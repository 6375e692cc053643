// koa-session begins, renews and ends sessions, and keeps the cookie in step. The cycle decides when.

import type Koa from 'koa';
import { createSession } from 'koa-session';
import type { Runtime } from '../cycle/runtime.ts';
import { newSessionId, randomId } from '../sessions/ids.ts';
import type { Session, SessionCarrier, SessionChange, SessionValue } from '../sessions/session.ts';
import { cookieName, cookiePath, readCookie, withdrawCookie, writeCookie } from './cookies.ts';

/** What is used of `ctx.session`. */
interface KoaSession {
  externalKey: string;
  save(): Promise<void>;
  regenerate(): Promise<void>;
  manuallyCommit(): Promise<void>;
}

export const sessionCookie = (runtime: Runtime, id: string): [name: string, value: string] => [
  cookieName(runtime, 'session'),
  runtime.signer.sign('session', id),
];

/** The session of one request. To koa-session it is the store, whose writes it gathers for the cycle's commit. */
export class SessionCookie implements SessionCarrier {
  /** The id that the browser sent, if its signature is ours. */
  readonly sentId: string | undefined;
  readonly #runtime: Runtime;
  readonly #ctx: Koa.Context;
  readonly #middleware: Koa.Middleware;
  #session: KoaSession | undefined;
  #stored: SessionValue | undefined;
  #change: SessionChange = {};

  constructor(runtime: Runtime, ctx: Koa.Context, middleware: Koa.Middleware) {
    this.sentId = runtime.signer.open<string>('session', readCookie(runtime, ctx, 'session'))?.payload;
    this.#runtime = runtime;
    this.#ctx = ctx;
    this.#middleware = middleware;
    ctx.state.sessionCookie = this;
  }

  open(stored: SessionValue | undefined): Session | Promise<Session> {
    this.#stored = stored;
    this.#session = undefined;
    // A session that is only read needs nothing more of koa-session.
    if (stored) return this.#sessionWith(this.sentId as string, false);
    return this.#load().then(({ externalKey }) => this.#sessionWith(externalKey, true));
  }

  #sessionWith(id: string, isNew: boolean): Session {
    return {
      id,
      isNew,
      save: (value) => this.#write((session) => Object.assign(session, value).save()),
      renew: (value) => this.#write((session) => Object.assign(session, value).regenerate()),
      end: () =>
        this.#write((session) => {
          this.#ctx.session = null;
          return session.manuallyCommit();
        }),
    };
  }

  async #load(): Promise<KoaSession> {
    await this.#middleware(this.#ctx, async () => {});
    this.#session = this.#ctx.session as KoaSession;
    return this.#session;
  }

  async #write(write: (session: KoaSession) => Promise<void>): Promise<SessionChange> {
    this.#change = {};
    await write(this.#session ?? (await this.#load()));
    return this.#change;
  }

  resume(id: string): void {
    // Sending an unchanged cookie again could undo a sign-in whose answer overtook this one.
    if (id !== this.sentId) writeCookie(this.#runtime, this.#ctx, 'session', sessionCookie(this.#runtime, id)[1]);
  }

  discard(): void {
    withdrawCookie(this.#runtime, this.#ctx, 'session');
  }

  browserId(): string | undefined {
    return readCookie(this.#runtime, this.#ctx, 'browser');
  }

  nameBrowser(): string {
    const id = this.browserId() || randomId();
    writeCookie(this.#runtime, this.#ctx, 'browser', id);
    return id;
  }

  async get(): Promise<SessionValue | undefined> {
    return this.#stored;
  }

  async set(id: string, { visitor, userId, data }: SessionValue): Promise<void> {
    this.#change.saved = { id, value: { visitor, userId, data } };
  }

  async destroy(id: string): Promise<void> {
    this.#change.ended = id;
  }
}

const cookieOf = (ctx: Koa.Context): SessionCookie => ctx.state.sessionCookie;

/** koa-session makes one store for each request, from a class. */
class ContextStore {
  readonly #cookie: SessionCookie;

  constructor(ctx: Koa.Context) {
    this.#cookie = cookieOf(ctx);
  }

  get(): Promise<unknown> {
    return this.#cookie.get();
  }

  set(id: string, value: SessionValue): Promise<void> {
    return this.#cookie.set(id, value);
  }

  destroy(id: string): Promise<void> {
    return this.#cookie.destroy(id);
  }
}

export type SessionCookies = (ctx: Koa.Context) => SessionCookie;

export function createSessionCookies(runtime: Runtime, app: Koa): SessionCookies {
  const load = createSession(
    {
      // For the cookie that it writes itself, to end a session.
      ...{ path: cookiePath(runtime), sameSite: 'lax', signed: false },
      key: cookieName(runtime, 'session'),
      ContextStore,
      // It would save even when the action throws.
      autoCommit: false,
      // The cycle enforces both lifetimes; the cookie just goes with the browser.
      maxAge: 'session',
      genid: () => newSessionId(runtime.clock(), runtime.owner.tag),
      externalKey: {
        get: (ctx: Koa.Context) => cookieOf(ctx).sentId ?? '',
        set: (ctx: Koa.Context, id: string) => cookieOf(ctx).resume(id),
      },
    },
    app,
  );
  return (ctx) => new SessionCookie(runtime, ctx, load);
}
