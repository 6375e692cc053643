// Runs the config's `middleware` in front of the flows.

import { Stream } from 'node:stream';
import type Koa from 'koa';
import { runApplicationCode } from '../cycle/application-code.ts';
import { problem } from '../cycle/reply.ts';
import { type Middleware, type RouteTable, routerOf } from '../machine/middleware.ts';
import { type Edge, logRequest } from './edge.ts';
import { guardContent, OF_EVERY_ANSWER } from './headers.ts';
import { sendThrown } from './middleware-errors.ts';
import { Passage } from './passage.ts';
import type { SessionCookies } from './session-cookie.ts';

/** `next` serves whatever the middleware passes on. */
export type Chain = (ctx: Koa.Context, next: Koa.Next) => Promise<void>;

const passages = new WeakMap<object, Passage>();

const refuseOtherSite: Middleware = (ctx, next) => {
  passages.get(ctx)?.refuseOtherSite();
  return next();
};

const routesOf = (table: RouteTable): unknown =>
  routerOf(Object.entries<Middleware>(table).map(([route, handler]) => [route, refuseOtherSite, handler])).routes();

export function chainMiddleware(edge: Edge, app: Koa, cookieOf: SessionCookies): Chain {
  const { compose } = app as unknown as { compose(all: unknown[]): Chain };
  const all = (edge.config.middleware ?? []).map((item) => (typeof item === 'function' ? item : routesOf(item)));
  const run = belowPrefix(edge.addresses.prefix, compose(all));

  return async (ctx, next) => {
    const started = performance.now();
    const passage = new Passage(edge, ctx);
    const { request } = passage;
    passages.set(ctx, passage);
    ctx.handrail = passage.handrail;
    let passedOn: Promise<unknown> | undefined;
    const work = async (): Promise<void> => {
      await run(ctx, () => (passedOn = next()));
      // In case a middleware has not awaited it.
      await passedOn?.catch(() => {});
      // Koa listens only once it sends the body. Until then, a file that is missing would end the process.
      if (ctx.body instanceof Stream) ctx.body.on('error', () => {});
    };
    try {
      const caller = { runtime: edge, request, change: undefined };
      await edge.withDb(
        () => passage.db,
        () => runApplicationCode(caller, 'A middleware', work),
      );
      if (passedOn) return;
      if (ctx.status === 404 && ctx.body === undefined && ctx.respond !== false) throw problem('invalid-action');
      addMissingHeaders(edge, ctx);
    } catch (error) {
      // What a host application throws is for the host to handle.
      if (error === ctx.state.hostError && error !== undefined) throw error;
      await sendThrown(edge, ctx, cookieOf, request, passage.explain(error));
    }
    logRequest(edge, ctx, started, { request: request.id, route: routeOf(ctx) });
  };
}

/** Middleware sees the same paths wherever the application is mounted. */
function belowPrefix(prefix: string, chain: Chain): Chain {
  if (!prefix) return chain;
  return async (ctx, next) => {
    const { path } = ctx;
    const below = path.slice(prefix.length) || '/';
    ctx.path = below;
    try {
      await chain(ctx, async () => {
        const wanted = ctx.path;
        ctx.path = wanted === below ? path : prefix + wanted;
        await next().finally(() => {
          ctx.path = wanted;
        });
      });
    } finally {
      ctx.path = path;
    }
  };
}

function addMissingHeaders(edge: Edge, ctx: Koa.Context): void {
  if (ctx.headerSent) return;
  for (const [name, value] of OF_EVERY_ANSWER) if (!ctx.res.hasHeader(name)) ctx.set(name, value);
  if (ctx.response.is('html', 'svg') && !ctx.res.hasHeader('Content-Security-Policy')) guardContent(edge, ctx);
}

/** The pattern that a router matched, and never the path, which a visitor chose. */
const routeOf = ({ method, _matchedRoute }: Koa.Context): string =>
  _matchedRoute ? `${method.toLowerCase()}:${_matchedRoute}` : '';
