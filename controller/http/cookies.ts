import type Koa from 'koa';
import { createSession } from 'koa-session';
import { newSessionId } from '../sessions/ids.ts';
import type { SessionStore, SessionValue } from '../sessions/store.ts';
import type { Runtime } from './runtime.ts';

const YEAR_MS = 365 * 24 * 60 * 60 * 1000;

const nameOf = ({ config }: Runtime, cookie: string): string => `${config.name ?? 'handrail'}.${cookie}`;
const optionsOf = ({ addresses }: Runtime) =>
  ({ path: addresses.prefix || '/', httpOnly: true, sameSite: 'lax', signed: false, overwrite: true }) as const;

export const readLocaleCookie = (runtime: Runtime, ctx: Koa.Context): string | undefined =>
  ctx.cookies.get(nameOf(runtime, 'lang'));

export function writeLocaleCookie(runtime: Runtime, ctx: Koa.Context, locale: string): void {
  ctx.cookies.set(nameOf(runtime, 'lang'), locale, { ...optionsOf(runtime), maxAge: YEAR_MS });
}

export const sessionCookie = (runtime: Runtime, id: string): [name: string, value: string] => [
  nameOf(runtime, 'session'),
  runtime.signer.sign('session', id),
];

export function writeSessionCookie(runtime: Runtime, ctx: Koa.Context, id: string): void {
  // Sending an unchanged cookie again could undo a sign-in whose answer overtook this one.
  if (id !== ctx.state.sessionId) ctx.cookies.set(...sessionCookie(runtime, id), optionsOf(runtime));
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
      ...optionsOf(runtime),
      key,
      ContextStore,
      // It would save even when the action throws.
      autoCommit: false,
      // The store enforces both lifetimes; the cookie just goes with the browser.
      maxAge: 'session',
      genid: () => newSessionId(runtime.clock()),
      externalKey: {
        get(ctx: Koa.Context): string {
          ctx.state.sessionId = runtime.signer.open<string>('session', ctx.cookies.get(key))?.payload;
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
