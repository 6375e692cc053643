import type Router from '@koa/router';
import type { Finding } from '../common/finding.ts';
import { Checker, isObject, type Surroundings } from '../machine/checks/checker.ts';
import type { Config } from '../machine/config.ts';
import { type Middleware, ROUTE_METHODS, routerOf } from '../machine/middleware.ts';

const ROUTE = new RegExp(`^(${ROUTE_METHODS.join('|')}):/\\S*$`);
const ITEM = "a Koa middleware, or routes such as { 'get:/robots.txt': (ctx) => { … } }";
const ANSWERED_FIRST = /^get:\/(healthz\/?$|_assets\/)/i;

export function checkMiddleware(config: Config, surroundings: Surroundings): Finding[] {
  const checker = new Checker(config, surroundings);
  for (const [item, path] of checker.items<unknown>(config.middleware, 'middleware')) {
    if (typeof item === 'function') continue;
    const isRouter = isObject(item) && 'routes' in item;
    const isTable = isObject(item) && !isRouter && !(item instanceof Promise);
    if (!checker.expect(isTable, path, isRouter ? 'router.routes(), not the router itself' : ITEM)) continue;
    for (const [route, handler, at] of checker.members(item as Record<string, unknown>, path)) {
      checker.expect(typeof handler === 'function', at, 'a function of ctx');
      const hint = hintFor(route);
      if (hint) checker.report('bad-route', at, `"${route}" is not a valid route`, hint);
    }
  }
  return checker.findings;
}

function hintFor(route: string): string | undefined {
  if (!ROUTE.test(route))
    return `Write a method, a colon and a path, as in "get:/robots.txt". The methods are ${ROUTE_METHODS.join(', ')}.`;
  if (ANSWERED_FIRST.test(route)) return 'Handrail answers that address before any middleware. Choose another.';
  try {
    routerOf([[route, () => {}]]);
    return undefined;
  } catch {
    return 'Name each part that varies, as in /files/:id or /files/*path. Put \\\\ before any ( ) [ ] ? + or !.';
  }
}

/** For middleware that is well formed. Only tables and routers say which addresses they take. */
export function checkHiddenFlows({ middleware = [], flows }: Config): Finding[] {
  const routers = middleware.flatMap((item, index): [string, Router | undefined][] =>
    typeof item === 'function'
      ? [[`middleware[${index}]`, (item as { router?: Router }).router]]
      : Object.entries<Middleware>(item).map((route) => [`middleware[${index}].${route[0]}`, routerOf([route])]),
  );
  return routers.flatMap(([path, router]) =>
    Object.keys(flows)
      .filter((name) => ['GET', 'POST'].some((method) => router?.match?.(`/${name}`, method).route))
      .map((name) => ({
        id: 'hidden-flow',
        path,
        problem: `a route takes /${name}, the address of the flow "${name}"`,
        hint: 'Give the route another path. Code that is meant to run before a flow belongs in a plain middleware.',
      })),
  );
}
