import Koa from 'koa';
import { StartError } from '../common/start-error.ts';
import { logFailure } from '../cycle/failure.ts';
import { superviseOnceNeeded } from '../database/supervise.ts';
import type { Metrics } from '../http/metrics.ts';
import type { Config } from '../machine/config.ts';
import { boot } from './boot.ts';
import { type Listening, listen } from './listen.ts';
import { prepare } from './prepare.ts';
import type { Served } from './serve.ts';
import { readSettings } from './settings.ts';

/** Starts an application's worker, which serves no pages. */
export async function work(config: Config, env: NodeJS.ProcessEnv): Promise<Omit<Served, 'url'>> {
  const settings = readSettings(env, config?.root ?? '.');
  const metricsPort = settings.metricsToken ? settings.metricsPort() : undefined;
  const { runtime, metrics, jobs, close, database, howToSignIn } = await boot(
    prepare(config, settings.production),
    settings,
    {
      joinsDatabase: true,
    },
  );
  if (runtime.jobKinds.size === 0) {
    await close();
    throw new StartError('This application has no jobs, mail, events or deadlines, so a worker has nothing to do.');
  }
  const server =
    metrics && metricsPort !== undefined
      ? await serveMetrics(metrics, settings.host, metricsPort).catch(async (error: unknown) => {
          await close();
          throw error;
        })
      : undefined;
  if (settings.production && settings.shortcuts)
    superviseOnceNeeded((error) => logFailure(runtime, '', error, 'a promise was not awaited'));
  jobs.work();
  const lines = [`Working on: ${[...runtime.jobKinds.keys()].join(', ')}`, `Database: ${database}`];
  // A generated password is given only to the first process that starts.
  if (howToSignIn) lines.push(`Sign in ${howToSignIn}`);
  if (server) lines.push(`Metrics at ${server.url}/metrics`);
  return { lines, stop: () => Promise.resolve(server?.close()).then(close) };
}

async function serveMetrics(metrics: Metrics, host: string, port: number): Promise<Listening> {
  const server = await listen(host, port, 'METRICS_PORT');
  server.serve(new Koa().use((ctx) => ctx.path === '/metrics' && metrics.serve(ctx)).callback());
  return server;
}
