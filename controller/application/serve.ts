import { setImmediate as nextTurn } from 'node:timers/promises';
import { describeError } from '../common/describe-error.ts';
import { describeFindings } from '../common/finding.ts';
import { type EmbeddedDatabase, startEmbedded } from '../database/embedded/launch.ts';
import { hasCluster } from '../database/embedded/location.ts';
import { superviseOnceNeeded } from '../database/supervise.ts';
import type { Config } from '../machine/config.ts';
import { type BootOptions, boot } from './boot.ts';
import { listen } from './listen.ts';
import { inboxLines } from './mail.ts';
import { noteOwnAddress } from './own-address.ts';
import { type Prepared, prepare } from './prepare.ts';
import { readSettings, type Settings } from './settings.ts';

export interface Served {
  url: string;
  /** What to tell the person who started it. */
  lines: string[];
  stop(): Promise<void>;
}

/** Only a database that exists, so that a config with mistakes creates nothing. If this fails, `boot` will say why. */
async function startEarly({ databaseUrl, dataFolder }: Settings): Promise<EmbeddedDatabase | undefined> {
  try {
    return !databaseUrl && hasCluster(dataFolder) ? await startEmbedded(dataFolder) : undefined;
  } catch {
    return undefined;
  }
}

/** Starts an application as its environment says. */
export async function serve(config: Config, env: NodeJS.ProcessEnv, options: BootOptions = {}): Promise<Served> {
  const settings = readSettings(env, config?.root ?? '.');
  const early = options.joinsDatabase ? undefined : startEarly(settings);
  const stopEarly = async (): Promise<void> => (await early)?.stop();
  try {
    // PostgreSQL is launched within this turn, and starts while the application is being checked.
    await nextTurn();
    const prepared = prepare(config, settings.production);
    const served = await servePrepared(
      prepared,
      settings,
      (await early) ? { ...options, joinsDatabase: true } : options,
    );
    return { ...served, stop: () => served.stop().then(stopEarly) };
  } catch (error) {
    await stopEarly();
    throw error;
  }
}

async function servePrepared(prepared: Prepared, settings: Settings, options: BootOptions): Promise<Served> {
  // The port comes first: were it taken, a generated password would be stored but never shown.
  const server = await listen(settings.host, settings.port);
  const { runtime, koa, jobs, close, database, howToSignIn } = await boot(prepared, settings, options).catch(
    async (error: unknown) => {
      await server.close();
      throw error;
    },
  );
  noteOwnAddress(runtime.baseUrl, settings, server.url);
  if (settings.production && settings.shortcuts)
    superviseOnceNeeded((error) => runtime.log.error({ causes: describeError(error) }, 'a promise was not awaited'));
  server.serve(koa.callback());
  if (settings.workers) jobs.work();

  const { url } = server;
  const { signIn } = runtime.machine;
  const lines = [`Serving at ${url}`, `Database: ${database}`];
  if (signIn) lines.push(`Sign in at ${url}${runtime.addresses.ofAction(signIn)} ${howToSignIn ?? ''}`.trim());
  lines.push(...inboxLines(runtime, url));
  const flaws = settings.production ? [] : prepared.flaws();
  if (flaws.length > 0) console.error(describeFindings(flaws));
  return { url, lines, stop: () => Promise.all([server.close(), jobs.close()]).then(close) };
}
