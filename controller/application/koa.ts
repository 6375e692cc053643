import Router from '@koa/router';
import Koa from 'koa';
import { createApi } from '../api/serve.ts';
import { describeError } from '../common/describe-error.ts';
import { sendAsset } from '../http/assets.ts';
import type { Edge } from '../http/edge.ts';
import { serveInspector, servePage, serveProgress } from '../http/pages.ts';
import { createSessionCookies } from '../http/session-cookie.ts';
import { serveSessionStatus } from '../http/session-status.ts';
import { PARAMETER } from '../machine/addresses.ts';

export interface Routes {
  koa: Koa;
  /** What `koa` does with a context. */
  handle(ctx: Koa.Context): Promise<void>;
}

const METHODS = ['GET', 'HEAD', 'POST'];
/** Turbo adds one style element, for its progress bar. The browser tests fail if an upgrade changes it. */
const TURBO_STYLE = 'sha256-WAyOw4V+FqDc35lQPyRADLBWbuNK8ahvYEaQIYF1+Ps=';
const CLIENT_LEFT = /^(ECONNRESET|EPIPE|ECONNABORTED|ERR_STREAM_PREMATURE_CLOSE|HPE_)/;

/** `proxies` is how many proxies in front may be believed about the client's address and protocol. */
export function createKoa(edge: Edge, proxies: number): Routes {
  const app = new Koa({ proxy: proxies > 0, maxIpsCount: proxies });
  const cookieOf = createSessionCookies(edge, app);
  const headers = new Map(Object.entries(pageHeaders(edge)));
  const page = (ctx: Koa.Context, flow?: string): Promise<void> => {
    ctx.res.setHeaders(headers);
    if (ctx.req.method === 'GET' && ctx.req.url?.includes(`?${PARAMETER.progress}=`)) return serveProgress(edge, ctx);
    if (ctx.req.url?.includes(`?${PARAMETER.session}=`)) return serveSessionStatus(edge, ctx, cookieOf(ctx));
    return servePage(edge, ctx, cookieOf(ctx), flow);
  };

  const { prefix } = edge.addresses;
  const router = new Router({ prefix });
  router.get('/healthz', (ctx) => sendHealth(edge, ctx));
  router.get('/_assets/*name', (ctx, next) => {
    const asset = edge.assets.find(String(ctx.params.name));
    return asset ? sendAsset(ctx, asset) : next();
  });
  if (edge.inspections) {
    router.get('/_inspector', (ctx) => {
      ctx.res.setHeaders(headers);
      return serveInspector(edge, ctx, cookieOf(ctx));
    });
  }
  if (edge.config.api) {
    const api = createApi(edge);
    router.all('/api{/*path}', (ctx) => api(ctx, String(ctx.params.path ?? '')));
  }

  const routes = router.routes() as unknown as Koa.Middleware;
  const pageOrRefusal = (ctx: Koa.Context, flow: string): Promise<void> =>
    METHODS.includes(ctx.req.method as string) ? page(ctx, flow) : refuseMethod(ctx);
  const handle = (ctx: Koa.Context): Promise<void> => {
    const flow = edge.addresses.flowAt(ctx.request.path, edge.machine);
    // An address that nothing serves gets the page for an unknown flow.
    return flow ? pageOrRefusal(ctx, flow.name) : routes(ctx, () => pageOrRefusal(ctx, ''));
  };
  app.use(handle);
  app.on('error', (error: NodeJS.ErrnoException) => {
    if (!CLIENT_LEFT.test(error.code ?? '')) edge.log.error({ causes: describeError(error) }, 'response failed');
  });
  return { koa: app, handle };
}

async function refuseMethod(ctx: Koa.Context): Promise<void> {
  ctx.set('Allow', METHODS.join(', '));
  ctx.status = 405;
}

function pageHeaders({ config }: Edge): Record<string, string> {
  // Browsers hold the redirect that follows a POST to `form-action` too.
  const targets = ["'self'", ...(config.redirectHosts ?? [])].join(' ');
  return {
    // Back must ask for the page again, so that it shows what is true now.
    'Cache-Control': 'no-store',
    'Content-Security-Policy': `default-src 'self'; style-src 'self' '${TURBO_STYLE}'; base-uri 'none'; object-src 'none'; frame-ancestors 'none'; form-action ${targets}`,
    // Links carry page tokens.
    'Referrer-Policy': 'same-origin',
    'X-Content-Type-Options': 'nosniff',
  };
}

/** Not on the actions' pool, since a server that is merely busy must not look dead. */
async function sendHealth({ aside }: Edge, ctx: Koa.Context): Promise<void> {
  const isUp = await aside.checkHealth().then(
    () => true,
    () => false,
  );
  ctx.set('Cache-Control', 'no-store');
  ctx.status = isUp ? 200 : 503;
  ctx.body = isUp ? 'ok' : 'database unavailable';
}
