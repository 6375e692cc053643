// A backup is PostgreSQL's own files, copied while it runs, with the log that makes them consistent again.

import { randomBytes } from 'node:crypto';
import { createWriteStream, existsSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { ZipFile } from 'yazl';
import { StartError } from '../../common/start-error.ts';
import type { Connection } from '../connection.ts';
import { withPool } from '../pool.ts';
import { joinEmbedded, KEY_FILE } from './launch.ts';
import { CLUSTER } from './location.ts';

export interface Manifest {
  format: 1;
  /** PostgreSQL's major version, and the kind of machine: its files open on no other. */
  major: string;
  machine: string;
  /** Everything that was committed before this moment is in it. */
  madeAt: string;
}

export const MANIFEST = 'handrail-backup.json';
export const MACHINE = `${process.platform}-${process.arch}`;
/** Folders that must exist, but whose content belongs to the running server. */
const TRANSIENT = /^pg_(wal|replslot|dynshmem|notify|serial|snapshots|stat_tmp|subtrans)$/;
const LEFT_OUT = /^(postmaster\.(pid|opts)|pg_internal\.init|pgsql_tmp|\.s\.PGSQL)/;

const isGone = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === 'ENOENT';

/** Opened only when its turn comes. A file that is deleted meanwhile is left empty: the log deletes it again. */
function addFile(zip: ZipFile, name: string, path: string, mayVanish: boolean): void {
  zip.addReadStreamLazy(name, { compressionLevel: 3, mode: 0o100600 }, (done) => {
    open(path).then(
      (file) =>
        done(
          null,
          file.createReadStream().on('error', (error) => zip.emit('error', error)),
        ),
      (error) => done(mayVanish && isGone(error) ? null : error, Readable.from([])),
    );
  });
}

function addFolder(zip: ZipFile, name: string, path: string): void {
  zip.addEmptyDirectory(name);
  if (TRANSIENT.test(basename(path)) || !existsSync(path)) return;
  for (const entry of readdirSync(path, { withFileTypes: true }).filter((each) => !LEFT_OUT.test(each.name))) {
    const [inner, place] = [`${name}/${entry.name}`, join(path, entry.name)];
    if (entry.isDirectory()) addFolder(zip, inner, place);
    else if (entry.isFile()) addFile(zip, inner, place, true);
    else throw new StartError(`${place} is a link, whose target a backup cannot hold.`);
  }
}

/** Resolves once everything added so far has been read. */
const reached = (zip: ZipFile, name: string, content: string): Promise<void> =>
  new Promise((resolve) => {
    zip.addReadStreamLazy(name, (done) => {
      resolve();
      done(null, Readable.from([Buffer.from(content)]));
    });
  });

async function copy(zip: ZipFile, dataFolder: string, cluster: string, connection: Connection): Promise<Manifest> {
  const ask = async (sql: string): Promise<Record<string, string>> =>
    (await connection.send(sql)).at(-1)?.rows[0] as Record<string, string>;
  const major = readFileSync(join(cluster, 'PG_VERSION'), 'utf8').trim();
  const manifest: Manifest = { format: 1, major, machine: MACHINE, madeAt: new Date().toISOString() };
  // The slot keeps the log from being recycled for as long as this connection lasts.
  await ask(`select pg_create_physical_replication_slot('backup_' || pg_backend_pid(), true, true)`);
  const { first = '' } = await ask(`select pg_walfile_name(pg_backup_start('handrail', true)) as first`);
  addFolder(zip, CLUSTER, cluster);
  await reached(zip, MANIFEST, JSON.stringify(manifest));

  const { last = '', label = '' } = await ask(
    'select pg_walfile_name(lsn) as last, labelfile as label from pg_backup_stop(false)',
  );
  for (const name of readdirSync(join(cluster, 'pg_wal')).filter(
    (each) => /^[\dA-F]{24}$/.test(each) && each >= first && each <= last,
  ))
    addFile(zip, `${CLUSTER}/pg_wal/${name}`, join(cluster, 'pg_wal', name), false);
  addFile(zip, KEY_FILE, join(dirname(cluster), KEY_FILE), false);
  if (existsSync(join(dataFolder, 'secret'))) addFile(zip, 'secret', join(dataFolder, 'secret'), false);
  await reached(zip, `${CLUSTER}/backup_label`, label);
  zip.end();
  return manifest;
}

/** The file appears whole or not at all, and only its owner can read it. */
export async function backUp(dataFolder: string, file: string): Promise<Manifest> {
  if (existsSync(file)) throw new StartError(`${file} exists already: name another file.`);
  if (!existsSync(dirname(file))) throw new StartError(`There is no folder ${dirname(file)}.`);
  const zip = new (await import('yazl')).ZipFile();
  const database = await joinEmbedded(dataFolder);
  const draft = `${file}.${randomBytes(4).toString('hex')}.part`;
  try {
    const manifest = await withPool(database.superuserUrl, async (pool) => {
      const connection = await pool.connect();
      zip.on('error', (error: Error) => (zip.outputStream as Readable).destroy(error));
      try {
        const written = pipeline(zip.outputStream, createWriteStream(draft, { mode: 0o600, flush: true }));
        return (await Promise.all([copy(zip, dataFolder, database.folder, connection), written]))[0];
      } finally {
        connection.release();
      }
    });
    renameSync(draft, file);
    return manifest;
  } finally {
    rmSync(draft, { force: true });
    await database.stop();
  }
}
