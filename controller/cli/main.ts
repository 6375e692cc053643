import { existsSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { serve } from '../application/serve.ts';
import type { Config } from '../machine/config.ts';
import { StartError } from '../start-error.ts';
import { suggest } from '../suggest.ts';

const USAGE = 'Usage: handrail start [FOLDER] | handrail example NAME';
const PARENT = process.ppid;
const PARENT_POLL_MS = 250;

async function loadConfig(folder: string): Promise<Config> {
  const path = resolve(folder, 'config.ts');
  if (!existsSync(path)) throw new StartError(`There is no config.ts in ${resolve(folder)}.`);
  return (await import(pathToFileURL(path).href)).default;
}

function exampleFolder(name = ''): string {
  const examples = resolve(import.meta.dirname, '..', '..', 'examples');
  const names = readdirSync(examples).filter((each) => existsSync(resolve(examples, each, 'config.ts')));
  if (names.includes(name)) return resolve(examples, name);
  throw new StartError(`${name ? `There is no example "${name}".` : 'Name an example.'} ${suggest(name, names)}`);
}

async function start(folder = '.'): Promise<void> {
  const served = await serve(await loadConfig(folder), process.env);
  let isStopping = false;
  // Ctrl-C can arrive twice, once from the terminal and once from npm, so a second signal is no reason to hurry.
  const stop = (): void => {
    if (!isStopping) void served.stop().then(() => process.exit());
    isStopping = true;
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, stop);
  // A killed npm passes nothing on, and would leave the server holding its port and its data folder.
  if (process.env.npm_lifecycle_event) setInterval(() => process.ppid !== PARENT && stop(), PARENT_POLL_MS).unref();
  console.log(served.lines.join('\n'));
}

try {
  const [command, argument, ...extra] = process.argv.slice(2);
  if ((command !== 'start' && command !== 'example') || extra.length > 0) throw new StartError(USAGE);
  await start(command === 'example' ? exampleFolder(argument) : argument);
} catch (error) {
  console.error(error instanceof StartError ? error.message : error);
  process.exit(1);
}
