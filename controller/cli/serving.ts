import { once } from 'node:events';
import { resolve } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { serve } from '../application/serve.ts';
import { work } from '../application/work.ts';
import type { Invocation } from './command.ts';
import { pathsNamedBy } from './dev/named-paths.ts';
import { exampleFolder, IS_CHECKOUT, loadConfig, PACKAGE_ROOT } from './installation.ts';

const PARENT = process.ppid;
const PARENT_POLL_MS = 250;
/** Set by `handrail dev` for the process that it replaces at each change. */
export const UNDER_DEV = 'HANDRAIL_DEV';

/** What that process tells `handrail dev`, part by part. */
export interface DevReport {
  /** The files and folders that its config names. */
  paths?: string[];
  url?: string;
  lines?: string[];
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
  if (process.env.npm_lifecycle_event || process.env[UNDER_DEV])
    setInterval(() => process.ppid !== PARENT && stop(), PARENT_POLL_MS).unref();
}

/** On a machine with much memory, V8 lets garbage grow to several times what is alive before it collects any. */
function collectSooner(): void {
  if (!/heap.growing.percent/.test(process.execArgv.join())) setFlagsFromString('--heap-growing-percent=50');
}

async function serveFolder(folder: string, env = process.env): Promise<undefined> {
  const served = await serve(await loadConfig(folder), env);
  stopOnSignals(served.stop);
  collectSooner();
  console.log(served.lines.join('\n'));
}

async function serveUnderDev(folder: string): Promise<undefined> {
  const tell = (report: DevReport): unknown => process.send?.(report);
  await once(process, 'message');
  const config = await loadConfig(folder);
  tell({ paths: pathsNamedBy(config) });
  const { url, lines, stop } = await serve(config, process.env, { joinsDatabase: true });
  stopOnSignals(stop);
  tell({ url, lines });
}

// Data inside node_modules would go with the next install.
const serveShipped = (folder: string, name: string): Promise<undefined> =>
  serveFolder(
    folder,
    IS_CHECKOUT ? process.env : { ...process.env, DATA_DIR: process.env.DATA_DIR || resolve(`.data-${name}`) },
  );

export const start = ({ words: [folder = '.'] }: Invocation): Promise<undefined> =>
  process.env[UNDER_DEV] && process.send ? serveUnderDev(folder) : serveFolder(folder);
export const example = ({ words: [name = ''] }: Invocation): Promise<undefined> =>
  serveShipped(exampleFolder(name), name);
export const demo = (): Promise<undefined> => serveShipped(PACKAGE_ROOT, 'demo');

export async function workCommand({ words: [folder = '.'] }: Invocation): Promise<undefined> {
  const { lines, stop } = await work(await loadConfig(folder), process.env);
  stopOnSignals(stop);
  console.log(lines.join('\n'));
}
