import { createHmac } from 'node:crypto';
import { mkdirSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { keepSecret } from '../../files.ts';
import { formatSql } from '../db.ts';
import { Pool } from '../pool.ts';
import { accountFor, canReach } from './account.ts';
import { findBinaries } from './binaries.ts';
import { ensureCluster } from './cluster.ts';
import { lockFolder } from './folder-lock.ts';
import { CLUSTER, locateCluster } from './location.ts';
import { type Server, startServer } from './server.ts';

export interface EmbeddedDatabase {
  /** Connects as an ordinary role that owns the application's database. */
  url: string;
  /** Where the data really is. */
  folder: string;
  stop(): Promise<void>;
}

const ROLE = 'application';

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
    const key = keepSecret(join(home, 'database-key'));
    const passwordOf = (role: string): string => createHmac('sha256', key).update(role).digest('hex');
    await ensureCluster(cluster, passwordOf('postgres'));
    server = await startServer(cluster);
    const endpoint = `host=${encodeURIComponent(server.host)}&port=${server.port}&sslmode=disable`;
    const urlOf = (role: string): string => `postgresql://${role}:${passwordOf(role)}@localhost/${role}?${endpoint}`;
    await ensureRole(urlOf('postgres'), passwordOf(ROLE), scratch);
    return { url: urlOf(ROLE), folder, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function ensureRole(superuserUrl: string, password: string, scratch: boolean): Promise<void> {
  const pool = new Pool(superuserUrl, { connections: 1, connectionSeconds: 10, statementSeconds: 0 });
  try {
    if (!(await pool.reader.oneOrNone('select from pg_roles where rolname = $1', [ROLE]))) {
      await pool.command(formatSql(`create role ${ROLE} login ${scratch ? 'createdb' : ''} password $1`, [password]));
    }
    if (!(await pool.reader.oneOrNone('select from pg_database where datname = $1', [ROLE]))) {
      await pool.command(`create database ${ROLE} owner ${ROLE}`);
    }
  } finally {
    await pool.close();
  }
}
