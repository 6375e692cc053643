import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startApp } from 'koa-handrail/testing';
import { ROOT } from '../support/processes.ts';
import { thawRequest } from './requests.ts';

const FOLDER = join(import.meta.dirname, 'formats');
const DEPLOY_MS = 5 * 60 * 1000;

export const FORMATS = readdirSync(FOLDER);

export const readPinned = (format, file) => readFileSync(join(FOLDER, format, file), 'utf8');

// As a new database is, once a release has made its ledger.
const EMPTY = `
  drop schema handrail, public cascade;
  create schema public authorization pg_database_owner;
  grant usage on schema public to public;
  create schema handrail;
  create table handrail.migrations (id text primary key, checksum text not null, applied_at timestamptz not null default now())`;

/** Starts an application, then puts a release's schema and rows in the place of its own. `restart()` is the upgrade. */
export async function startOnReleased(format, name, config) {
  const { now, secret } = JSON.parse(readPinned(format, `${name}.json`));
  const rows = readPinned(format, `${name}.sql`);
  const folders = {
    handrail: join(ROOT, 'controller/database/migrations'),
    application: join(config.root, 'db/migrations'),
  };
  const migrations = Object.entries(folders).flatMap(([owner, folder]) =>
    readdirSync(folder)
      .filter((file) => rows.includes(`('${owner}/${file}', `))
      .map((file) => readFileSync(join(folder, file), 'utf8')),
  );
  const app = await startApp(config, { now: new Date(Date.parse(now) + DEPLOY_MS), secrets: [secret] });
  for (const sql of [EMPTY, ...migrations, rows]) await app.db.run(sql);
  return app;
}

/** Today's code on a release's data. `returning(who)` is a recorded browser, with a function for each request that it had ready. */
export async function upgrade(format, name, config) {
  const app = await startOnReleased(format, name, config);
  await app.restart();
  await app.sweep();
  const { visitors } = JSON.parse(readPinned(format, `${name}.json`));
  function returning(who) {
    const visitor = app.visitor();
    for (const cookie of Object.entries(visitors[who].cookies)) visitor.cookies.set(...cookie);
    const senders = Object.entries(visitors[who].requests).map(([purpose, request]) => [
      purpose,
      (changes) => visitor.send({ ...thawRequest(request), ...changes }),
    ]);
    return { visitor, ...Object.fromEntries(senders) };
  }
  return { app, returning };
}
