import { chmodSync, existsSync, mkdtempSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeOnce } from '../../common/files.ts';
import { StartError } from '../../common/start-error.ts';
import { accountFor, canReach, makeSharedFolder, SHARED_FOLDER } from './account.ts';

export const CLUSTER = 'postgres';
const POINTER = 'database-location';
const OUR_FILES = /^(secret|database-key|postgres)\b/;

export function hasCluster(dataFolder: string): boolean {
  const pointer = join(dataFolder, POINTER);
  return existsSync(join(existsSync(pointer) ? readFileSync(pointer, 'utf8').trim() : dataFolder, CLUSTER));
}

/** The folder that holds the cluster: the data folder, unless root runs us and PostgreSQL's account cannot reach it. */
export function locateCluster(dataFolder: string): string {
  const pointer = join(dataFolder, POINTER);
  if (existsSync(pointer)) {
    const folder = readFileSync(pointer, 'utf8').trim();
    if (existsSync(folder)) return folder;
    throw new StartError(`The database folder ${folder} is missing: restore it, or delete ${pointer} to start afresh.`);
  }
  const account = accountFor(join(dataFolder, CLUSTER));
  const isOnlyObstacle = !canReach(account, dataFolder) && canReach(account, dirname(dataFolder));
  // A private folder that holds anything else is not ours to open up.
  if (isOnlyObstacle && readdirSync(dataFolder).every((name) => OUR_FILES.test(name))) allowEntry(dataFolder);
  if (canReach(account, dataFolder)) return dataFolder;
  if (existsSync(join(dataFolder, CLUSTER))) {
    throw new StartError(`PostgreSQL's account (uid ${account?.uid}) cannot reach ${dataFolder}: move that folder.`);
  }
  makeSharedFolder();
  const folder = mkdtempSync(join(SHARED_FOLDER, 'data-'));
  allowEntry(folder);
  writeOnce(pointer, `${folder}\n`);
  return locateCluster(dataFolder);
}

// Entry alone: the folder still cannot be listed, and its secrets are readable by their owner only.
function allowEntry(folder: string): void {
  chmodSync(folder, statSync(folder).mode | 0o011);
}
