import { join } from 'node:path';
import { pino } from 'pino';
import { startEmbedded } from '../database/embedded/launch.ts';
import { DatabaseError } from '../database/errors.ts';
import { migrate, readSchema } from '../database/migrate.ts';
import { keepSecret } from '../files.ts';
import type { Config } from '../machine/config.ts';
import { StartError } from '../start-error.ts';
import { listen } from './listen.ts';
import { openApplication, prepareUsers } from './open.ts';
import { prepare } from './prepare.ts';
import { readSettings, type Settings } from './settings.ts';

export interface Served {
  /** What to tell the person who started it. */
  lines: string[];
  stop(): Promise<void>;
}

/** Starts an application as its environment says. If any step fails, the earlier ones are undone. */
export async function serve(config: Config, env: NodeJS.ProcessEnv): Promise<Served> {
  const settings = readSettings(env, config?.root ?? '.');
  const prepared = prepare(config, settings.production);
  // The port comes first: were it taken, a generated password would be stored but never shown.
  const server = await listen(settings.host, settings.port);
  const closers: (() => Promise<void>)[] = [];
  const stop = async (): Promise<void> => {
    await server.close();
    for (const close of closers.splice(0).reverse()) await close();
  };

  try {
    const secrets = settings.secrets.length > 0 ? settings.secrets : [keepSecret(join(settings.dataFolder, 'secret'))];
    const embedded = settings.databaseUrl ? undefined : await startEmbedded(settings.dataFolder);
    if (embedded) closers.push(embedded.stop);
    const databaseUrl = settings.databaseUrl ?? (embedded?.url as string);
    await migrate(databaseUrl, readSchema(config.root, !settings.production));
    const sourceUrls: Record<string, string | undefined> = {};
    for (const [name, { tables }] of Object.entries(config.sources ?? {}))
      sourceUrls[name] = settings.sourceUrl(name) ?? (tables && (await embedded?.loginFor(name)));

    const log = pino({ level: settings.logLevel });
    const { runtime, koa, close } = await openApplication(prepared, {
      databaseUrl,
      sourceUrls,
      secrets,
      log,
      proxies: settings.proxies,
    });
    closers.push(close);
    const howToSignIn = await prepareUsers(runtime, settings.adminPassword);
    server.serve(koa.callback());

    const { signIn } = runtime.machine;
    const lines = [`Serving at ${server.url}`, `Database: ${embedded?.folder ?? 'the server at DATABASE_URL'}`];
    if (signIn) lines.push(`Sign in at ${server.url}${runtime.addresses.ofAction(signIn)} ${howToSignIn ?? ''}`.trim());
    return { lines, stop };
  } catch (error) {
    await stop();
    throw explainFailure(error, settings);
  }
}

export function explainFailure(error: unknown, { databaseUrl, dataFolder }: Settings): unknown {
  if (error instanceof DatabaseError) {
    return new StartError(
      `Cannot use the database ${databaseUrl ? 'at DATABASE_URL' : `in ${dataFolder}`}: ${error.message}`,
    );
  }
  const { syscall, message } = error as NodeJS.ErrnoException;
  return syscall ? new StartError(`Cannot use the data folder ${dataFolder} (DATA_DIR): ${message}`) : error;
}
