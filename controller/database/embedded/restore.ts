import {
  chmodSync,
  chownSync,
  createWriteStream,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { crc32 } from 'node:zlib';
import { writeOnce } from '../../common/files.ts';
import { StartError } from '../../common/start-error.ts';
import { type Account, accountFor } from './account.ts';
import { MACHINE, MANIFEST, type Manifest } from './backup.ts';
import { findBinaries } from './binaries.ts';
import { lockFolder } from './folder-lock.ts';
import { KEY_FILE } from './launch.ts';
import { CLUSTER, hasCluster, locateCluster } from './location.ts';
import { startServer, stopLeftover } from './server.ts';

const OURS = new RegExp(`^(${CLUSTER}/.*|${KEY_FILE}|secret|${MANIFEST})$`);

async function unpack(file: string, into: string, account: Account | undefined): Promise<void> {
  const zip = await (await import('yauzl')).openPromise(file);
  // yauzl refuses any name that would lead out of the folder.
  for await (const entry of zip.eachEntry()) {
    const { fileName } = entry;
    if (!OURS.test(fileName)) throw new Error(`it holds ${fileName}`);
    const path = join(into, fileName);
    if (fileName.endsWith('/')) mkdirSync(path, { mode: 0o700 });
    else {
      let checksum = 0;
      const content = (await zip.openReadStreamPromise(entry)).on('data', (chunk: Buffer) => {
        checksum = crc32(chunk, checksum);
      });
      // PostgreSQL makes its own files durable when it recovers.
      await pipeline(content, createWriteStream(path, { mode: 0o600, flush: !fileName.includes('/') }));
      if (checksum !== entry.crc32) throw new Error(`${fileName} is damaged`);
    }
    if (account && fileName.startsWith(`${CLUSTER}/`)) chownSync(path, account.uid, account.gid);
  }
}

/** Unpacks the backup beside the data and lets PostgreSQL recover it there, so that a bad one replaces nothing. */
async function recoverAside(file: string, draft: string): Promise<Manifest> {
  const folder = join(draft, CLUSTER);
  const account = accountFor(folder);
  const binaries = findBinaries(account);
  let manifest: Manifest;
  try {
    await unpack(file, draft, account);
    for (const name of [MANIFEST, KEY_FILE, `${CLUSTER}/backup_label`])
      if (!existsSync(join(draft, name))) throw new Error(`it has no ${name}`);
    manifest = JSON.parse(readFileSync(join(draft, MANIFEST), 'utf8'));
  } catch (cause) {
    throw new StartError(`${file} cannot be restored: ${(cause as Error).message}. Nothing was changed.`, { cause });
  }
  if (manifest.format !== 1) throw new StartError(`${file} was made by a later release of Handrail.`);
  if (manifest.major !== binaries.major || manifest.machine !== MACHINE) {
    throw new StartError(
      `${file} is of PostgreSQL ${manifest.major} on ${manifest.machine}, and this is ${binaries.major} on ${MACHINE}.`,
    );
  }
  await (await startServer({ folder, binaries, account, scratch: false })).stop();
  return manifest;
}

/** With `replace`, the data that was there is moved aside, never deleted. */
export async function restore(
  dataFolder: string,
  file: string,
  replace: boolean,
): Promise<Manifest & { aside?: string }> {
  if (!existsSync(file)) throw new StartError(`There is no file ${file}.`);
  const isOccupied = hasCluster(dataFolder);
  if (isOccupied && !replace)
    throw new StartError(`${dataFolder} holds a database already. Restore into another DATA_DIR, or add --replace.`);
  mkdirSync(dataFolder, { recursive: true, mode: 0o700 });
  const home = locateCluster(dataFolder);
  const unlock = await lockFolder(home);
  const draft = mkdtempSync(join(home, `${CLUSTER}-`));
  try {
    chmodSync(draft, 0o711);
    const manifest = await recoverAside(file, draft);
    await stopLeftover(join(home, CLUSTER));
    // The cluster moves out first and in last, so that it never stands beside another's key.
    const places = [join(dataFolder, 'secret'), join(home, KEY_FILE), join(home, CLUSTER)].filter((place) =>
      existsSync(join(draft, basename(place))),
    );
    const present = places.filter((place) => existsSync(place)).reverse();
    const aside = present.length > 0 ? mkdtempSync(join(home, `${CLUSTER}-replaced-`)) : undefined;
    for (const place of present) move(place, join(aside as string, basename(place)));
    for (const place of places) move(join(draft, basename(place)), place);
    return { ...manifest, aside };
  } finally {
    rmSync(draft, { recursive: true, force: true });
    unlock();
  }
}

// The secret may be on another disk than the cluster.
function move(from: string, to: string): void {
  if (statSync(from).isDirectory()) renameSync(from, to);
  else {
    writeOnce(to, readFileSync(from, 'utf8'));
    rmSync(from);
  }
}
