import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chownSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { StartError } from '../../common/start-error.ts';
import type { Account } from './account.ts';
import type { Binaries } from './binaries.ts';

export interface Cluster {
  folder: string;
  binaries: Binaries;
  account: Account | undefined;
  /** A scratch cluster skips fsync, and is deleted when its server stops. */
  scratch: boolean;
}

/** Makes the cluster aside and moves it into place, so that a crash never leaves half of one. */
export async function ensureCluster({ folder, binaries, account, scratch }: Cluster, password: string): Promise<void> {
  if (existsSync(folder)) return checkVersion(folder, binaries);
  const draft = `${folder}-${randomBytes(4).toString('hex')}`;
  const passwordFile = `${draft}.password`;
  try {
    mkdirSync(draft, { mode: 0o700 });
    writeFileSync(passwordFile, password, { mode: 0o600 });
    if (account) for (const path of [draft, passwordFile]) chownSync(path, account.uid, account.gid);
    // Unicode's order for no particular language. ICU comes with the binaries, so it is the same on every machine.
    const locale = ['--encoding=UTF8', '--locale=C', '--locale-provider=icu', '--icu-locale=und'];
    const access = ['--username=postgres', '--auth=scram-sha-256', `--pwfile=${passwordFile}`];
    const options = [`--pgdata=${draft}`, ...locale, ...access, ...(scratch ? ['--no-sync'] : [])];
    await promisify(execFile)(binaries.initdb, options, { ...account, cwd: draft, env: serverEnvironment() }).catch(
      (cause: Error & { stderr?: string }) => {
        const reason = (cause.stderr?.trim() || cause.message).split('\n')[0];
        throw new StartError(`Cannot create the database in ${folder}: ${reason}`, { cause });
      },
    );
    renameSync(draft, folder);
  } finally {
    for (const path of [draft, passwordFile]) rmSync(path, { recursive: true, force: true });
  }
}

function checkVersion(folder: string, { major }: Binaries): void {
  const file = join(folder, 'PG_VERSION');
  if (!existsSync(file)) throw new StartError(`${folder} is not a PostgreSQL data folder: it has no PG_VERSION.`);
  const found = readFileSync(file, 'utf8').trim();
  if (found === major) return;
  throw new StartError(`${folder} holds PostgreSQL ${found} data, which the embedded PostgreSQL ${major} cannot open.`);
}

/** Without the `PG…` variables meant for other servers, or the application's secrets. */
export function serverEnvironment(): NodeJS.ProcessEnv {
  const { PATH, TZ, SystemRoot } = process.env;
  return { PATH, TZ, SystemRoot, LC_ALL: 'C' };
}
