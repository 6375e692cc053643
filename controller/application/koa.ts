import Router from '@koa/router';
import Koa from 'koa';
import { createApi } from '../api/serve.ts';
import { describeError } from '../common/describe-error.ts';
import { sendAsset } from '../http/assets.ts';
import type { Edge } from '../http/edge.ts';
import { guardContent, OF_EVERY_ANSWER } from '../http/headers.ts';
import { serveInbox } from '../http/inbox.ts';
import type { Metrics } from '../http/metrics.ts';
import { serveInspector, servePage, serveProgress } from '../http/pages.ts';
import { createSessionCookies, type SessionCookies } from '../http/session-cookie.ts';
import { serveSessionStatus } from '../http/session-status.ts';
import { serveWatch } from '../http/watch.ts';
import { serveWebhook } from '../http/webhooks.ts';
import { PARAMETER } from '../machine/addresses.ts';

/** `toHost` is given for an address that belongs to a host application. Only the middleware sees it first. */
type Handler = (ctx: Koa.Context, toHost?: Koa.Next) => Promise<void>;

export interface Routes {
  koa: Koa;
  /** What `koa` does with a context. */
  handle: Handler;
  metrics: Metrics | undefined;
}

const METHODS = ['GET', 'HEAD', 'POST'];
const [ASKS_FOR_PROGRESS, ASKS_ABOUT_SESSION] = [`?${PARAMETER.progress}=`, `?${PARAMETER.session}=`];
const ASKS_ABOUT_RUN = `?${PARAMETER.watch}=`;
const CLIENT_LEFT = /^(ECONNRESET|EPIPE|ECONNABORTED|ERR_STREAM_PREMATURE_CLOSE|HPE_)/;

/** `proxies` is how many proxies in front may be believed about the client's address and protocol. */
export async function createKoa(edge: Edge, proxies: number, metrics?: Metrics): Promise<Routes> {
  const app = new Koa({ proxy: proxies > 0, maxIpsCount: proxies });
  const cookieOf = createSessionCookies(edge, app);
  const chain = edge.config.middleware?.length
    ? (await import('../http/middleware.ts')).chainMiddleware(edge, app, cookieOf)
    : undefined;
  const [open, others] = [openRoutes(edge), otherRoutes(edge, cookieOf)];
  const page = (ctx: Koa.Context, flow?: string): Promise<void> => {
    ctx.res.setHeaders(OF_EVERY_ANSWER);
    if (ctx.req.method === 'GET' && ctx.req.url?.includes(ASKS_FOR_PROGRESS)) return serveProgress(edge, ctx);
    if (ctx.req.url?.includes(ASKS_ABOUT_SESSION)) return serveSessionStatus(edge, ctx, cookieOf(ctx));
    if (ctx.req.method === 'GET' && ctx.req.url?.includes(ASKS_ABOUT_RUN)) return serveWatch(edge, ctx, cookieOf(ctx));
    return servePage(edge, ctx, cookieOf(ctx), flow);
  };

  const pageOrRefusal = (ctx: Koa.Context, flow: string): Promise<void> =>
    METHODS.includes(ctx.req.method as string) ? page(ctx, flow) : refuseMethod(ctx);
  // An address that nothing serves gets the page for an unknown flow.
  const notFlow = (ctx: Koa.Context): Promise<void> => others(ctx, () => pageOrRefusal(ctx, ''));
  const flowAt = (ctx: Koa.Context): string | undefined => edge.addresses.flowAt(ctx.request.path, edge.machine)?.name;

  const direct: Handler = (ctx) => {
    const flow = flowAt(ctx);
    return flow ? pageOrRefusal(ctx, flow) : open(ctx, () => notFlow(ctx));
  };
  const afterMiddleware: Handler = async (ctx, toHost) => {
    const flow = flowAt(ctx);
    if (!flow) return toHost ? toHost() : notFlow(ctx);
    requireUnread(ctx);
    return pageOrRefusal(ctx, flow);
  };
  const served: Handler = chain
    ? (ctx, toHost) => {
        const run = (): Promise<void> => chain(ctx, () => afterMiddleware(ctx, toHost));
        return toHost ? run() : open(ctx, run);
      }
    : direct;
  const handle = metrics ? measured(edge, metrics, served) : served;
  app.use((ctx) => handle(ctx));
  app.on('error', (error: NodeJS.ErrnoException) => {
    if (!CLIENT_LEFT.test(error.code ?? '')) edge.log.error({ causes: describeError(error) }, 'response failed');
  });
  return { koa: app, handle, metrics };
}

/** These come before any middleware, so that a password in front of a site stops no health check and no stylesheet. */
function openRoutes(edge: Edge): Koa.Middleware {
  const router = new Router({ prefix: edge.addresses.prefix });
  router.get('/healthz', (ctx) => sendHealth(edge, ctx));
  router.get('/_assets/*name', (ctx, next) => {
    const asset = edge.assets.find(String(ctx.params.name));
    return asset ? sendAsset(ctx, asset) : next();
  });
  return router.routes() as unknown as Koa.Middleware;
}

function otherRoutes(edge: Edge, cookieOf: SessionCookies): Koa.Middleware {
  const router = new Router({ prefix: edge.addresses.prefix });
  const unread: Koa.Middleware = (ctx, next) => {
    requireUnread(ctx);
    return next();
  };
  if (edge.inspections) {
    router.get('/_inspector', (ctx) => {
      ctx.res.setHeaders(OF_EVERY_ANSWER);
      guardContent(edge, ctx);
      return serveInspector(edge, ctx, cookieOf(ctx));
    });
  }
  if (edge.mailer?.hasInbox) router.get('/_inbox', (ctx) => serveInbox(edge, ctx));
  for (const name of Object.keys(edge.config.webhooks ?? {}))
    router.all(`/hooks/${name}`, unread, (ctx) => serveWebhook(edge, ctx, name));
  if (edge.config.api) {
    const api = createApi(edge);
    router.all('/api{/*path}', unread, (ctx) => api(ctx, String(ctx.params.path ?? '')));
  }
  return router.routes() as unknown as Koa.Middleware;
}

/** Or a form would seem to be empty, and a webhook's signature wrong. */
function requireUnread({ req }: Koa.Context): void {
  if (req.method === 'POST' && req.readableDidRead)
    throw new Error(
      "A middleware has read the request's body, which Handrail needs to read itself. Use a body parser only on your own routes.",
    );
}

function measured({ addresses, machine }: Edge, metrics: Metrics, handle: Handler): Handler {
  const address = `${addresses.prefix}/metrics`;
  // A flow of that name keeps its address for everyone who has not the token.
  const isScrape = (ctx: Koa.Context): boolean =>
    ctx.path === address && ctx.method !== 'POST' && (!machine.flows.has('metrics') || metrics.isAllowed(ctx));
  return async (ctx, toHost) => {
    if (isScrape(ctx)) return metrics.serve(ctx);
    const started = performance.now();
    let status = 500;
    try {
      await handle(ctx, toHost);
      ({ status } = ctx);
    } finally {
      if (!toHost || ctx.state.logged) metrics.countRequest(ctx, status, started);
    }
  };
}

async function refuseMethod(ctx: Koa.Context): Promise<void> {
  ctx.set('Allow', METHODS.join(', '));
  ctx.status = 405;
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
