import Router from '@koa/router';
import Koa from 'koa';
import { createApi } from '../api/serve.ts';
import { describeError } from '../common/describe-error.ts';
import { sendAsset } from '../http/assets.ts';
import type { Edge } from '../http/edge.ts';
import { guardContent, OF_EVERY_ANSWER } from '../http/headers.ts';
import { serveInbox } from '../http/inbox.ts';
import { serveInspector, servePage, serveProgress } from '../http/pages.ts';
import { createSessionCookies } from '../http/session-cookie.ts';
import { serveSessionStatus } from '../http/session-status.ts';
import { serveWatch } from '../http/watch.ts';
import { serveWebhook } from '../http/webhooks.ts';
import { PARAMETER } from '../machine/addresses.ts';

export interface Routes {
  koa: Koa;
  /** What `koa` does with a context. */
  handle(ctx: Koa.Context): Promise<void>;
}

const METHODS = ['GET', 'HEAD', 'POST'];
const [ASKS_FOR_PROGRESS, ASKS_ABOUT_SESSION] = [`?${PARAMETER.progress}=`, `?${PARAMETER.session}=`];
const ASKS_ABOUT_RUN = `?${PARAMETER.watch}=`;
const CLIENT_LEFT = /^(ECONNRESET|EPIPE|ECONNABORTED|ERR_STREAM_PREMATURE_CLOSE|HPE_)/;

/** `proxies` is how many proxies in front may be believed about the client's address and protocol. */
export function createKoa(edge: Edge, proxies: number): Routes {
  const app = new Koa({ proxy: proxies > 0, maxIpsCount: proxies });
  const cookieOf = createSessionCookies(edge, app);
  const page = (ctx: Koa.Context, flow?: string): Promise<void> => {
    ctx.res.setHeaders(OF_EVERY_ANSWER);
    if (ctx.req.method === 'GET' && ctx.req.url?.includes(ASKS_FOR_PROGRESS)) return serveProgress(edge, ctx);
    if (ctx.req.url?.includes(ASKS_ABOUT_SESSION)) return serveSessionStatus(edge, ctx, cookieOf(ctx));
    if (ctx.req.method === 'GET' && ctx.req.url?.includes(ASKS_ABOUT_RUN)) return serveWatch(edge, ctx, cookieOf(ctx));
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
      ctx.res.setHeaders(OF_EVERY_ANSWER);
      guardContent(edge, ctx);
      return serveInspector(edge, ctx, cookieOf(ctx));
    });
  }
  if (edge.mailer?.hasInbox) router.get('/_inbox', (ctx) => serveInbox(edge, ctx));
  for (const name of Object.keys(edge.config.webhooks ?? {}))
    router.all(`/hooks/${name}`, (ctx) => serveWebhook(edge, ctx, name));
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
