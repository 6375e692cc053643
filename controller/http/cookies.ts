import type Koa from 'koa';
import { createSession } from 'koa-session';
import { newSessionId } from '../sessions/ids.ts';
import type { SessionStore, SessionValue } from '../sessions/store.ts';
import type { Runtime } from './runtime.ts';

const YEAR_SECONDS = 365 * 24 * 60 * 60;

const nameOf = ({ config }: Runtime, cookie: string): string => `${config.name ?? 'handrail'}.${cookie}`;

// Our values need no quoting, so the header is read and written as it is: that spares each request an object and a pattern.
function readCookie(runtime: Runtime, ctx: Koa.Context, cookie: string): string | undefined {
  const start = `${nameOf(runtime, cookie)}=`;
  const pair = ctx.req.headers.cookie?.split(';').find((each) => each.trimStart().startsWith(start));
  return pair?.trim().slice(start.length);
}

function writeCookie(runtime: Runtime, ctx: Koa.Context, cookie: string, value: string, lifetime = ''): void {
  const attributes = `path=${runtime.addresses.prefix || '/'}${lifetime}; samesite=lax${ctx.request.secure ? '; secure' : ''}; httponly`;
  const start = `${nameOf(runtime, cookie)}=`;
  const others = ctx.res.getHeader('set-cookie') as string | string[] | undefined;
  const line = `${start}${value}; ${attributes}`;
  ctx.res.setHeader('Set-Cookie', others ? [...[others].flat().filter((each) => !each.startsWith(start)), line] : line);
}

export const readLocaleCookie = (runtime: Runtime, ctx: Koa.Context): string | undefined =>
  readCookie(runtime, ctx, 'lang');

export const writeLocaleCookie = (runtime: Runtime, ctx: Koa.Context, locale: string): void =>
  writeCookie(runtime, ctx, 'lang', locale, `; max-age=${YEAR_SECONDS}`);

/** Stands for the latest POST that this browser has had accepted. See `Handover`. */
export const readMark = (runtime: Runtime, ctx: Koa.Context): string => readCookie(runtime, ctx, 'mark') ?? '';

export const writeMark = (runtime: Runtime, ctx: Koa.Context, mark: string): void =>
  writeCookie(runtime, ctx, 'mark', mark);

export const sessionCookie = (runtime: Runtime, id: string): [name: string, value: string] => [
  nameOf(runtime, 'session'),
  runtime.signer.sign('session', id),
];

export function writeSessionCookie(runtime: Runtime, ctx: Koa.Context, id: string): void {
  // Sending an unchanged cookie again could undo a sign-in whose answer overtook this one.
  if (id !== ctx.state.sessionId) writeCookie(runtime, ctx, 'session', sessionCookie(runtime, id)[1]);
}

/** What the controller uses of `ctx.session`. */
export interface KoaSession extends Partial<SessionValue> {
  isNew: boolean;
  externalKey: string;
  save(): Promise<void>;
  regenerate(): Promise<void>;
  manuallyCommit(): Promise<void>;
}

export type SessionLoader = (ctx: Koa.Context, store: SessionStore) => Promise<KoaSession>;

/** Sets koa-session up so that the controller decides when it loads and when it saves. */
export function createSessionLoader(runtime: Runtime, app: Koa): SessionLoader {
  // koa-session builds this once for a request, but each try of an action has a store of its own.
  class ContextStore {
    readonly #state: { store: SessionStore };

    constructor(ctx: Koa.Context) {
      this.#state = ctx.state as { store: SessionStore };
    }

    get(id: string): Promise<unknown> {
      return this.#state.store.get(id);
    }

    set(id: string, value: SessionValue): Promise<void> {
      return this.#state.store.set(id, value);
    }

    destroy(id: string): Promise<void> {
      return this.#state.store.destroy(id);
    }
  }

  const key = nameOf(runtime, 'session');
  const middleware = createSession(
    {
      // For the cookie that it writes itself, to end a session.
      ...{ path: runtime.addresses.prefix || '/', sameSite: 'lax', signed: false },
      key,
      ContextStore,
      // It would save even when the action throws.
      autoCommit: false,
      // The store enforces both lifetimes; the cookie just goes with the browser.
      maxAge: 'session',
      genid: () => newSessionId(runtime.clock()),
      externalKey: {
        get(ctx: Koa.Context): string {
          ctx.state.sessionId = runtime.signer.open<string>('session', readCookie(runtime, ctx, 'session'))?.payload;
          return ctx.state.sessionId ?? '';
        },
        set: (ctx: Koa.Context, id: string) => writeSessionCookie(runtime, ctx, id),
      },
    },
    app,
  );

  return async (ctx, store) => {
    ctx.state.store = store;
    await middleware(ctx, () => store.readTheRest());
    return ctx.session;
  };
}
