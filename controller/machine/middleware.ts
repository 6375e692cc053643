import Router, { type RouterContext } from '@koa/router';
import type Koa from 'koa';
import type { Access } from '../context/access.ts';
import type { User } from '../context/context.ts';

/** `ctx.handrail`. It can only read during a GET, and during any request that another site has sent. */
export interface Handrail extends Access {
  /** The path that the application is mounted at, or else an empty text. `ctx.path` is without it. */
  readonly prefix: string;
  /** Who is signed in. Nothing is loaded until this is called. */
  user(): Promise<User | undefined>;
  /** The request's JSON, or the fields of its URL-encoded form, within the application's limits. */
  body(): Promise<unknown>;
  /** Treats this request as the application's own, even if another site sent it. */
  allowOtherSite(): void;
}

// With `never`, the middleware of any router fits, whatever its type arguments.
type MiddlewareContext = RouterContext & { handrail: Handrail; router: never; matched?: never };
export type Middleware = (ctx: MiddlewareContext, next: Koa.Next) => unknown;

export const ROUTE_METHODS = ['get', 'post', 'put', 'patch', 'delete'] as const;

/** By method and path, as in `get:/robots.txt`. */
export type RouteTable = { readonly [route: `${(typeof ROUTE_METHODS)[number]}:/${string}`]: Middleware };

/** It throws if a path is not a pattern that the router can read. */
export function routerOf(routes: readonly [route: string, ...handlers: Middleware[]][]): Router {
  const router = new Router();
  for (const [route, ...handlers] of routes) {
    const colon = route.indexOf(':');
    router.register(route.slice(colon + 1), [route.slice(0, colon)], handlers as never);
  }
  return router;
}
