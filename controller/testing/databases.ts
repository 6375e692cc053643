import { createHash, randomBytes } from 'node:crypto';
import { SCRATCH_SERVER, startScratch } from '../database/embedded/launch.ts';
import type { DatabaseError } from '../database/errors.ts';
import { migrate, type Schema } from '../database/migrate.ts';
import { Pool } from '../database/pool.ts';
import { createLogin } from '../database/roles.ts';

export interface TestDatabase {
  url: string;
  /** A login with no rights on this database, unless the server does not let us make one. */
  loginFor(source: string): Promise<string | undefined>;
  drop(): Promise<void>;
}

interface Server {
  url: string;
  pool: Pool;
  /** It goes when the tests end, and does not wait for its disk. */
  isScratch: boolean;
}

const NOT_ALLOWED = '42501';

let server: Promise<Server> | undefined;
const templates = new Map<string, Promise<string>>();
/** Each database, with the roles made for it. */
const created = new Map<string, Set<string>>();

/** The server at `DATABASE_URL`, whose own database is never touched, or else an embedded one for this process. */
async function startServer(): Promise<Server> {
  const url = process.env.DATABASE_URL || (await startScratch()).url;
  process.on('beforeExit', dropAll);
  const pool = new Pool(url, { connections: 2, connectionSeconds: 30, statementSeconds: 0 });
  return { url, pool, isScratch: !process.env.DATABASE_URL || url === process.env[SCRATCH_SERVER] };
}

async function create({ pool, isScratch }: Server, template?: string): Promise<string> {
  const name = `handrail_test_${randomBytes(8).toString('hex')}`;
  // Copying files takes half the work, but forces checkpoints, which are slow on a server that waits for its disk.
  const strategy = isScratch ? 'strategy file_copy' : '';
  await pool.command(`create database ${name} template ${template ?? "template0 encoding 'UTF8'"} ${strategy}`);
  created.set(name, new Set());
  return name;
}

async function drop(name: string): Promise<void> {
  const roles = created.get(name);
  if (!server || !roles) return;
  created.delete(name);
  const { pool } = await server;
  // Force ends our own connections but is refused while autovacuum is at work, which a plain drop stops by itself.
  await pool.command(`drop database ${name} with (force)`).catch(() => pool.command(`drop database ${name}`));
  for (const role of roles) await pool.command(`drop role ${role}`);
}

async function dropAll(): Promise<void> {
  templates.clear();
  for (const name of [...created.keys()]) await drop(name);
}

const urlOf = ({ url }: Server, name: string): string => url.replace(/^([^?]*?\/\/[^/?]*)[^?]*/, `$1/${name}`);

async function loginOf(running: Server, database: string, source: string): Promise<string | undefined> {
  const role = `${database}_${source.replaceAll('-', '_')}`;
  const password = createHash('sha256')
    .update(running.url + role)
    .digest('hex');
  try {
    if (!created.get(database)?.has(role)) await createLogin(running.pool, role, password);
  } catch (error) {
    if ((error as DatabaseError).code === NOT_ALLOWED) return undefined;
    throw error;
  }
  created.get(database)?.add(role);
  return urlOf(running, database).replace(/\/\/([^/?]*@)?/, `//${role}:${password}@`);
}

/** On a server that goes when the tests end, one process's template serves the others too. */
async function createTemplate(running: Server, schema: Schema, key: string): Promise<string> {
  const shared =
    running.isScratch && `handrail_template_${createHash('sha256').update(key).digest('hex').slice(0, 16)}`;
  if (shared && (await running.pool.reader.oneOrNone('select from pg_database where datname = $1', [shared])))
    return shared;
  const name = await create(running);
  await migrate(urlOf(running, name), schema);
  // Another process may have been quicker.
  const isShared =
    shared && (await running.pool.command(`alter database ${name} rename to ${shared}`).then(Boolean, () => false));
  if (isShared) created.delete(name);
  return isShared ? shared : name;
}

/** A database of its own, copied from a template that is migrated once for each schema. */
export async function createDatabase(schema: Schema): Promise<TestDatabase> {
  server ??= startServer();
  const running = await server;
  const key = [...schema.migrations, schema.sample].map((script) => script?.checksum).join();
  if (!templates.has(key)) templates.set(key, createTemplate(running, schema, key));
  const name = await create(running, await templates.get(key));
  return {
    url: urlOf(running, name),
    loginFor: (source) => loginOf(running, name, source),
    drop: () => drop(name),
  };
}
