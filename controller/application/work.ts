import { StartError } from '../common/start-error.ts';
import { logFailure } from '../cycle/failure.ts';
import { superviseOnceNeeded } from '../database/supervise.ts';
import type { Config } from '../machine/config.ts';
import { boot } from './boot.ts';
import { prepare } from './prepare.ts';
import type { Served } from './serve.ts';
import { readSettings } from './settings.ts';

/** Starts an application's worker, with no server. */
export async function work(config: Config, env: NodeJS.ProcessEnv): Promise<Omit<Served, 'url'>> {
  const settings = readSettings(env, config?.root ?? '.');
  const { runtime, jobs, close, database, howToSignIn } = await boot(prepare(config, settings.production), settings, {
    joinsDatabase: true,
  });
  if (runtime.jobKinds.size === 0) {
    await close();
    throw new StartError('This application has no jobs, mail, events or deadlines, so a worker has nothing to do.');
  }
  if (settings.production && settings.shortcuts)
    superviseOnceNeeded((error) => logFailure(runtime, '', error, 'a promise was not awaited'));
  jobs.work();
  const lines = [`Working on: ${[...runtime.jobKinds.keys()].join(', ')}`, `Database: ${database}`];
  // A generated password is given only to the first process that starts.
  if (howToSignIn) lines.push(`Sign in ${howToSignIn}`);
  return { lines, stop: close };
}
