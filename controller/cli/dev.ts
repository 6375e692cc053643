// This process keeps the port and the database. The application runs in a child, which is replaced when a file changes.
// Runs are in the database and the secret is kept, so every open page goes on working.

import type { ChildProcess } from 'node:child_process';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { request as forward, type IncomingMessage, type ServerResponse } from 'node:http';
import { join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { listen } from '../application/listen.ts';
import { readSettings } from '../application/settings.ts';
import { listFiles } from '../common/files.ts';
import { StartError } from '../common/start-error.ts';
import { startEmbedded } from '../database/embedded/launch.ts';
import { escapeHtml } from '../render/html.ts';
import type { Invocation } from './command.ts';
import { BIN } from './installation.ts';
import { stopOnSignals, UNDER_DEV } from './serving.ts';

const POLL_MS = 400;
const UNWATCHED = /^(\..*|node_modules|dist|docs|examples|test|vendor)$/;
const SOURCE = /\.(ts|js|json|njk|css|sql|svg|png|jpe?g|webp|woff2?)$/;

/** Asked before each request, so that no page is ever served from old files, however the editor saves them. */
function stampOf(folder: string): string {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => !UNWATCHED.test(entry.name))
    .flatMap((entry) =>
      entry.isDirectory() ? listFiles(join(folder, entry.name)).map((file) => join(entry.name, file)) : entry.name,
    )
    .filter((file) => SOURCE.test(file))
    .map((file) => `${file} ${statSync(join(folder, file), { throwIfNoEntry: false })?.ctimeMs}`)
    .join();
}

interface Attempt {
  child: ChildProcess;
  stamp: string;
  url?: string;
  lines?: string[];
  /** What it printed, if it did not start. */
  failure: string;
}

async function launch(folder: string, stamp: string, baseUrl: string): Promise<Attempt> {
  const env = { ...process.env, [UNDER_DEV]: '1', BASE_URL: baseUrl, HOST: '127.0.0.1', PORT: '0' };
  const child = fork(BIN, ['start', folder], { env, execArgv: [], stdio: ['ignore', 'inherit', 'pipe', 'ipc'] });
  const attempt: Attempt = { child, stamp, failure: '' };
  child.stderr?.on('data', (chunk: Buffer) => {
    process.stderr.write(chunk);
    attempt.failure += chunk;
  });
  const [ready] = await Promise.race([once(child, 'message'), once(child, 'close')]);
  child.once('exit', () => Object.assign(attempt, { url: undefined }));
  return Object.assign(attempt, typeof ready === 'object' && ready);
}

async function end(attempt: Attempt | undefined): Promise<void> {
  if (attempt?.url && attempt.child.kill()) await once(attempt.child, 'exit');
}

function relay({ url, failure }: Attempt, request: IncomingMessage, response: ServerResponse): void {
  const fail = (text: string): void => {
    if (response.headersSent) response.destroy();
    else {
      response.writeHead(500, { 'Content-Type': 'text/html; charset=utf-8', 'Cache-Control': 'no-store' });
      response.end(
        `<!DOCTYPE html><html lang="en"><title>Not running</title><h1>The application is not running</h1><pre>${escapeHtml(text)}</pre><p>Mend it, save, and reload this page.</p></html>`,
      );
    }
  };
  if (!url) {
    fail(failure);
    return;
  }
  const { method, headers, url: path } = request;
  const onward = forward(url, { method, headers, path }, (answer) => {
    response.writeHead(answer.statusCode as number, answer.rawHeaders);
    pipeline(answer, response).catch(() => {});
  });
  request.pipe(onward.on('error', (error) => fail(error.message)));
}

export async function dev({ words: [given = '.'] }: Invocation): Promise<undefined> {
  const folder = resolve(given);
  if (!existsSync(join(folder, 'config.ts'))) throw new StartError(`There is no config.ts in ${folder}.`);
  const settings = readSettings(process.env, folder);
  if (settings.production) throw new StartError('handrail dev is not for NODE_ENV=production: use handrail start.');
  const server = await listen(settings.host, settings.port);
  const embedded = settings.databaseUrl ? undefined : await startEmbedded(settings.dataFolder);

  let latest: Promise<Attempt | undefined> = Promise.resolve(undefined);
  let hasStarted = false;
  const upToDate = (): Promise<Attempt> => {
    latest = latest.then(async (attempt) => {
      const stamp = stampOf(folder);
      if (attempt?.stamp === stamp) return attempt;
      await end(attempt);
      const next = await launch(folder, stamp, settings.baseUrl ?? server.url);
      if (next.url) console.log(hasStarted ? 'Reloaded.' : next.lines?.join('\n').replaceAll(next.url, server.url));
      else console.log(`Waiting at ${server.url} for that to be mended.`);
      hasStarted ||= Boolean(next.url);
      return next;
    });
    return latest as Promise<Attempt>;
  };
  server.serve(async (request, response) => relay(await upToDate(), request, response));
  const timer = setInterval(upToDate, POLL_MS);
  stopOnSignals(async () => {
    clearInterval(timer);
    await server.close();
    await end(await latest);
    await embedded?.stop();
  });
  await upToDate();
}
