import { createHmac } from 'node:crypto';
import { mkdirSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { keepSecret } from '../../common/files.ts';
import { StartError } from '../../common/start-error.ts';
import { type Pool, withPool } from '../pool.ts';
import { createLogin } from '../roles.ts';
import { accountFor, canReach } from './account.ts';
import { findBinaries } from './binaries.ts';
import { ensureCluster } from './cluster.ts';
import { FolderInUse, lockFolder } from './folder-lock.ts';
import { CLUSTER, hasCluster, locateCluster } from './location.ts';
import { runningEndpoint, type Server, startServer } from './server.ts';

export interface EmbeddedDatabase {
  /** Connects as an ordinary role that owns the application's database. */
  url: string;
  /** For the framework's own upkeep; never given to an application. */
  superuserUrl: string;
  /** Where the data really is. */
  folder: string;
  /** The address of a login on the application's database that has no rights yet. */
  loginFor(source: string): Promise<string>;
  stop(): Promise<void>;
}

/** The variable by which the test runner tells its processes that `DATABASE_URL` is a throwaway server. */
export const SCRATCH_SERVER = 'HANDRAIL_SCRATCH_SERVER';

const ROLE = 'application';
export const KEY_FILE = 'database-key';

/** Starts the PostgreSQL server of a data folder, creating it the first time. */
export function startEmbedded(dataFolder: string): Promise<EmbeddedDatabase> {
  return launch(dataFolder, false);
}

/** Starts a throwaway server whose role may create databases. It is deleted when it stops, or when this process ends. */
export function startScratch(): Promise<EmbeddedDatabase> {
  const parent = canReach(accountFor(''), tmpdir()) ? tmpdir() : '/tmp';
  return launch(mkdtempSync(join(parent, 'handrail-test-')), true);
}

async function launch(dataFolder: string, scratch: boolean): Promise<EmbeddedDatabase> {
  mkdirSync(dataFolder, { recursive: true, mode: 0o700 });
  const home = locateCluster(dataFolder);
  const unlock = await lockFolder(home);
  let server: Server | undefined;
  const stop = async (): Promise<void> => {
    await server?.stop();
    unlock();
  };
  try {
    const folder = join(home, CLUSTER);
    const account = accountFor(folder);
    const cluster = { folder, account, binaries: findBinaries(account), scratch };
    await ensureCluster(cluster, passwordOf(home, 'postgres'));
    server = await startServer(cluster);
    const database = { ...databaseAt(home, server), stop };
    await withPool(database.superuserUrl, async (pool) => {
      await ensureRole(pool, ROLE, passwordOf(home, ROLE), scratch ? 'createdb createrole' : '');
      if (!(await pool.reader.oneOrNone('select from pg_database where datname = $1', [ROLE])))
        await pool.command(`create database ${ROLE} owner ${ROLE}`);
    });
    return database;
  } catch (error) {
    await stop();
    throw error;
  }
}

/** For a command: the server that the application is running, or else one of its own. It creates nothing. */
export async function joinEmbedded(dataFolder: string): Promise<EmbeddedDatabase> {
  if (!hasCluster(dataFolder))
    throw new StartError(`There is no database in ${dataFolder} (DATA_DIR): start the application once.`);
  try {
    return await startEmbedded(dataFolder);
  } catch (error) {
    const home = locateCluster(dataFolder);
    const endpoint = error instanceof FolderInUse && runningEndpoint(join(home, CLUSTER));
    if (!endpoint) throw error;
    return { ...databaseAt(home, endpoint), stop: async () => {} };
  }
}

const passwordOf = (home: string, role: string): string =>
  createHmac('sha256', keepSecret(join(home, KEY_FILE)))
    .update(role)
    .digest('hex');

function databaseAt(home: string, { host, port }: Omit<Server, 'stop'>): Omit<EmbeddedDatabase, 'stop'> {
  const urlOf = (role: string, database = role): string =>
    `postgresql://${role}:${passwordOf(home, role)}@localhost/${database}?host=${encodeURIComponent(host)}&port=${port}&sslmode=disable`;
  const superuserUrl = urlOf('postgres');
  return {
    url: urlOf(ROLE),
    superuserUrl,
    folder: join(home, CLUSTER),
    loginFor: (source) =>
      withPool(superuserUrl, async (pool) => {
        const role = `source_${source.replaceAll('-', '_')}`;
        await ensureRole(pool, role, passwordOf(home, role));
        await pool.command(`alter role ${role} set temp_file_limit = '1GB'`);
        return urlOf(role, ROLE);
      }),
  };
}

async function ensureRole(pool: Pool, role: string, password: string, powers = ''): Promise<void> {
  if (await pool.reader.oneOrNone('select from pg_roles where rolname = $1', [role])) return;
  await createLogin(pool, role, password, powers);
}
