import { existsSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { serve } from '../application/serve.ts';
import { StartError } from '../start-error.ts';
import { suggest } from '../suggest.ts';
import { type Invocation, loadConfig } from './command.ts';

const PARENT = process.ppid;
const PARENT_POLL_MS = 250;

export function exampleFolder(name = ''): string {
  const examples = resolve(import.meta.dirname, '..', '..', 'examples');
  const names = readdirSync(examples).filter((each) => existsSync(resolve(examples, each, 'config.ts')));
  if (names.includes(name)) return resolve(examples, name);
  throw new StartError(`${name ? `There is no example "${name}".` : 'Name an example.'} ${suggest(name, names)}`);
}

export function stopOnSignals(stopAll: () => Promise<void>): void {
  let isStopping = false;
  // Ctrl-C can arrive twice, once from the terminal and once from npm, so a second signal is no reason to hurry.
  const stop = (): void => {
    if (!isStopping) void stopAll().then(() => process.exit());
    isStopping = true;
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, stop);
  // A killed npm passes nothing on, and would leave the server holding its port and its data folder.
  if (process.env.npm_lifecycle_event) setInterval(() => process.ppid !== PARENT && stop(), PARENT_POLL_MS).unref();
}

async function serveFolder(folder: string, env = process.env): Promise<undefined> {
  const served = await serve(await loadConfig(folder), env);
  stopOnSignals(served.stop);
  console.log(served.lines.join('\n'));
}

export const start = ({ words: [folder = '.'] }: Invocation): Promise<undefined> => serveFolder(folder);
export const example = ({ words: [name] }: Invocation): Promise<undefined> => serveFolder(exampleFolder(name));
