import { gzipSync } from 'node:zlib';
import Router from '@koa/router';
import Koa from 'koa';
import { createApi } from '../api/serve.ts';
import { control } from '../http/controller.ts';
import { createSessionLoader } from '../http/cookies.ts';
import { describeError } from '../http/describe-error.ts';
import { sendInspector } from '../http/inspector.ts';
import { sendProgress } from '../http/progress.ts';
import type { Runtime } from '../http/runtime.ts';
import { PARAMETER } from '../machine/addresses.ts';
import type { Asset } from '../render/assets.ts';
import type { Application } from './open.ts';

const METHODS = ['GET', 'HEAD', 'POST'];
const COMPRESSIBLE = /^\.(css|js|mjs|svg|json|txt)$/;
/** Turbo adds one style element, for its progress bar. The browser tests fail if an upgrade changes it. */
const TURBO_STYLE = 'sha256-WAyOw4V+FqDc35lQPyRADLBWbuNK8ahvYEaQIYF1+Ps=';
const CLIENT_LEFT = /^(ECONNRESET|EPIPE|ECONNABORTED|ERR_STREAM_PREMATURE_CLOSE|HPE_)/;

/** `proxies` is how many proxies in front may be believed about the client's address and protocol. */
export function createKoa(runtime: Runtime, proxies: number): Pick<Application, 'koa' | 'handle'> {
  const app = new Koa({ proxy: proxies > 0, maxIpsCount: proxies });
  const loadSession = createSessionLoader(runtime, app);
  const headers = new Map(Object.entries(pageHeaders(runtime)));
  const page = (ctx: Koa.Context, flow?: string): Promise<void> => {
    ctx.res.setHeaders(headers);
    if (ctx.req.method === 'GET' && ctx.req.url?.includes(`?${PARAMETER.progress}=`)) return sendProgress(runtime, ctx);
    return control(runtime, loadSession, ctx, flow);
  };

  const { prefix } = runtime.addresses;
  const router = new Router({ prefix });
  router.get('/healthz', (ctx) => sendHealth(runtime, ctx));
  router.get('/_assets/*name', (ctx, next) => {
    const asset = runtime.assets.find(String(ctx.params.name));
    return asset ? sendAsset(ctx, asset) : next();
  });
  if (runtime.inspections) {
    router.get('/_inspector', (ctx) => {
      ctx.res.setHeaders(headers);
      return sendInspector(runtime, loadSession, ctx);
    });
  }
  if (runtime.config.api) {
    const api = createApi(runtime);
    router.all('/api{/*path}', (ctx) => api(ctx, String(ctx.params.path ?? '')));
  }
  router.all('/{*flow}', (ctx, next) => {
    if (!METHODS.includes(ctx.method)) return next();
    return page(ctx, ctx.params.flow?.replace(/\/$/, ''));
  });

  const routes = router.routes() as unknown as Koa.Middleware;
  const route = (ctx: Koa.Context): Promise<void> =>
    routes(ctx, async () => {
      if (METHODS.includes(ctx.method)) return page(ctx, ctx.path === prefix ? undefined : '');
      ctx.set('Allow', METHODS.join(', '));
      ctx.status = 405;
    });
  // Nearly every request is for a flow, by the very path that the framework wrote for it.
  const flowAt = new Map([
    [`${prefix}/`, undefined],
    ...[...runtime.machine.flows.values()].map(({ name }) => [`${prefix}/${name}`, name] as const),
  ]);
  const handle = (ctx: Koa.Context): Promise<void> => {
    const { path, method } = ctx.request;
    return flowAt.has(path) && METHODS.includes(method) ? page(ctx, flowAt.get(path)) : route(ctx);
  };
  app.use(handle);
  app.on('error', (error: NodeJS.ErrnoException) => {
    if (!CLIENT_LEFT.test(error.code ?? '')) runtime.log.error({ causes: describeError(error) }, 'response failed');
  });
  return { koa: app, handle };
}

function pageHeaders({ config }: Runtime): Record<string, string> {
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

async function sendHealth({ pool }: Runtime, ctx: Koa.Context): Promise<void> {
  const isUp = await pool.reader.run('select').then(Boolean, () => false);
  ctx.set('Cache-Control', 'no-store');
  ctx.status = isUp ? 200 : 503;
  ctx.body = isUp ? 'ok' : 'database unavailable';
}

const compressed = new WeakMap<Asset, Buffer>();

async function sendAsset(ctx: Koa.Context, asset: Asset): Promise<void> {
  const body = await asset.read();
  ctx.status = 200;
  ctx.type = asset.extension;
  ctx.etag = `W/"${asset.fingerprint}"`;
  ctx.set('Cache-Control', ctx.query.v === asset.fingerprint ? 'public, max-age=31536000, immutable' : 'no-cache');
  ctx.set('X-Content-Type-Options', 'nosniff');
  ctx.vary('Accept-Encoding');
  if (ctx.fresh) ctx.status = 304;
  else if (COMPRESSIBLE.test(asset.extension) && ctx.acceptsEncodings('gzip', 'identity') === 'gzip') {
    if (!compressed.has(asset)) compressed.set(asset, gzipSync(body, { level: 9 }));
    ctx.set('Content-Encoding', 'gzip');
    ctx.body = compressed.get(asset);
  } else ctx.body = body;
}
