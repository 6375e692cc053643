// This process keeps the port and the database. The application runs in a child, which is replaced when a file changes.
// Runs are in the database and the secret is kept, so every open page goes on working.

import { randomUUID } from 'node:crypto';
import { resolve } from 'node:path';
import { listen } from '../application/listen.ts';
import { readSettings } from '../application/settings.ts';
import { StartError } from '../common/start-error.ts';
import { startEmbedded } from '../database/embedded/launch.ts';
import type { Invocation } from './command.ts';
import { Child } from './dev/child.ts';
import { answerScript, relay } from './dev/relay.ts';
import { Watch } from './dev/watch.ts';
import { configFile } from './installation.ts';
import { stopOnSignals } from './serving.ts';

const POLL_MS = 300;

export async function dev({ words: [given = '.'] }: Invocation): Promise<undefined> {
  const folder = resolve(given);
  const config = configFile(folder);
  const settings = readSettings(process.env, folder);
  if (settings.production) throw new StartError('handrail dev is not for NODE_ENV=production: use handrail start.');
  const server = await listen(settings.host, settings.port);
  const embedded = settings.databaseUrl ? undefined : await startEmbedded(settings.dataFolder);

  const watch = new Watch(folder);
  const newChild = (): Child => new Child(folder, settings.baseUrl ?? server.url);
  let child: Child | undefined;
  /** It loads the framework while there is time, which is most of what a start takes. */
  let spare: Child | undefined;
  let version = '';
  let hasStarted = false;

  async function reload(): Promise<void> {
    const next = spare?.isUsable ? spare : newChild();
    await Promise.all([child?.end(), next !== spare && spare?.end()]);
    [child, spare] = [next, undefined];
    await next.start();
    version = randomUUID();
    const { url, lines } = next.report;
    if (url) console.log(hasStarted ? 'Reloaded.' : lines?.join('\n').replaceAll(url, server.url));
    else console.log(`Waiting at ${server.url} for that to be mended.`);
    hasStarted ||= Boolean(url);
  }

  let latest = Promise.resolve();
  const upToDate = (): Promise<void> => {
    latest = latest.then(async () => {
      if (!watch.hasChanged()) return;
      await Promise.all([reload(), watch.add([config])]);
      await watch.add(child?.report.paths ?? []);
    });
    return latest;
  };
  server.serve(async (request, response) => {
    if (answerScript(request, response, version)) return;
    await upToDate();
    relay(child as Child, version, request, response);
  });

  let timer: NodeJS.Timeout | undefined;
  let isStopping = false;
  const poll = async (): Promise<void> => {
    const before = version;
    await upToDate();
    if (isStopping) return;
    // Not straight after a reload, when the pages need the processor.
    if (version === before) spare ??= newChild();
    timer = setTimeout(poll, POLL_MS);
  };
  stopOnSignals(async () => {
    isStopping = true;
    clearTimeout(timer);
    await server.close();
    await latest;
    await Promise.all([child?.end(), spare?.end()]);
    await embedded?.stop();
  });
  await poll();
}
