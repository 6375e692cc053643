import { AsyncResource } from 'node:async_hooks';
import type Koa from 'koa';
import { StartError } from '../common/start-error.ts';
import type { Access } from '../context/access.ts';
import type { User } from '../context/context.ts';
import type { Config } from '../machine/config.ts';
import { ownAddressLearner } from './own-address.ts';
import { readSettings } from './settings.ts';

export interface MountOptions {
  /** Such as `/orders`. Without one, only the addresses of the config's flows are taken. */
  prefix?: string;
  /** The host application's signed-in user, asked for on each request. */
  user?(ctx: Koa.Context): User | undefined | Promise<User | undefined>;
  /** Stands in for `process.env`: `DATABASE_URL`, `SECRET` and the other settings. */
  env?: Readonly<Record<string, string | undefined>>;
}

export interface Mounted extends Access {
  middleware: Koa.Middleware;
  /** Who is signed in, for one of the host's own requests. Handrail's session is known only below the `prefix`. */
  user(ctx: Koa.Context): Promise<User | undefined>;
  /** With `passwordAuth.users`, how to sign in. A generated password is given only at the first start. */
  howToSignIn: string | undefined;
  close(): Promise<void>;
}

/**
 * Opens an application as middleware for an existing Koa application.
 *
 * @example
 * const orders = await mount(config, { prefix: '/orders', user: (ctx) => ctx.state.user });
 * app.use(orders.middleware);
 */
export async function mount(
  config: Config,
  { prefix = '', user, env = process.env }: MountOptions = {},
): Promise<Mounted> {
  if (!/^(\/[\w.~-]+)*$/.test(prefix))
    throw new StartError(`A prefix looks like /orders, with no slash at its end, not ${JSON.stringify(prefix)}.`);
  // Loaded here, so that importing the package to declare an action does not load a server.
  const [{ prepare }, { boot }, { hostAccess }] = await Promise.all([
    import('./prepare.ts'),
    import('./boot.ts'),
    import('./host-access.ts'),
  ]);
  const settings = readSettings(env, config?.root ?? '.');
  const hostUser = user && ((ctx: Koa.Context) => user(ctx.state.host));
  const { runtime, koa, handle, jobs, close, howToSignIn } = await boot(
    prepare(config, settings.production, prefix),
    settings,
    { hostUser },
  );
  if (settings.workers) jobs.work();
  const learnAddress = ownAddressLearner(runtime.baseUrl, settings);
  const own = new Set(['', '_assets', '_inspector', ...(config.api ? ['api'] : []), ...runtime.machine.flows.keys()]);
  if (runtime.mailer?.hasInbox) own.add('_inbox');
  // The host may have other addresses below these.
  const exact = new Set(Object.keys(config.webhooks ?? {}).map((name) => `/hooks/${name}`));
  if (settings.metricsToken) exact.add('/metrics');
  const isOurs = (path: string): boolean =>
    prefix ? `${path}/`.startsWith(`${prefix}/`) : exact.has(path) || own.has(path.split('/')[1]?.toLowerCase() ?? '');

  const middleware: Koa.Middleware = async (host, next) => {
    learnAddress(host.req.socket);
    const isHosts = !isOurs(host.path);
    // With no prefix, any address may be one that the config's middleware serves.
    if (isHosts && (prefix || !config.middleware?.length)) return next();
    if (!isHosts && host.method === 'POST' && host.req.readableDidRead)
      throw new Error("The request's body has been read already: use Handrail's middleware before any body parser.");
    // A context of its own, so that the host's koa-session and Handrail's do not meet. The host says which proxies to believe.
    Object.assign(koa, {
      proxy: host.app.proxy,
      proxyIpHeader: host.app.proxyIpHeader,
      // With no count Koa takes the header's first address, which the client writes. The last is the proxy's own word.
      maxIpsCount: host.app.maxIpsCount > 0 ? host.app.maxIpsCount : 1,
    });
    const ctx = koa.createContext(host.req, host.res) as Koa.Context;
    ctx.state.host = host;
    await handle(ctx, isHosts ? wayToHost(ctx, next) : undefined);
    if (ctx.respond === false) host.respond = false;
    if (ctx.state.isWithHost && ctx.body === undefined) return;
    const { status } = ctx;
    if (ctx.body !== undefined) host.body = ctx.body;
    host.status = status;
  };
  return { middleware, howToSignIn, close, ...hostAccess(runtime, user) };
}

/** The host's code is run outside the middleware's asynchronous context, in which services may only read. */
function wayToHost({ state }: Koa.Context, next: Koa.Next): Koa.Next {
  return AsyncResource.bind(() => {
    state.isWithHost = true;
    return next().catch((error: unknown) => {
      state.hostError = error;
      throw error;
    });
  });
}
