import { describeError } from '../common/describe-error.ts';
import { describeFindings } from '../common/finding.ts';
import { superviseOnceNeeded } from '../database/supervise.ts';
import type { Config } from '../machine/config.ts';
import { type BootOptions, boot } from './boot.ts';
import { listen } from './listen.ts';
import { inboxLines } from './mail.ts';
import { noteOwnAddress } from './own-address.ts';
import { prepare } from './prepare.ts';
import { readSettings } from './settings.ts';

export interface Served {
  url: string;
  /** What to tell the person who started it. */
  lines: string[];
  stop(): Promise<void>;
}

/** Starts an application as its environment says. */
export async function serve(config: Config, env: NodeJS.ProcessEnv, options: BootOptions = {}): Promise<Served> {
  const settings = readSettings(env, config?.root ?? '.');
  const prepared = prepare(config, settings.production);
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
