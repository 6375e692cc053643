import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { explainFailure } from '../application/boot.ts';
import { readSettings, type Settings } from '../application/settings.ts';
import { StartError } from '../common/start-error.ts';
import { backUp } from '../database/embedded/backup.ts';
import { type EmbeddedDatabase, joinEmbedded, startEmbedded } from '../database/embedded/launch.ts';
import { hasCluster } from '../database/embedded/location.ts';
import { restore } from '../database/embedded/restore.ts';
import { DatabaseError } from '../database/errors.ts';
import { migrate, readSchema } from '../database/migrate.ts';
import { ownerName } from '../database/owner.ts';
import type { Invocation } from './command.ts';
import { loadConfig } from './installation.ts';

/** Works on the application's database, whether or not the application is running. */
export async function withDatabase<Result>(
  folder: string,
  work: (url: string, settings: Settings) => Promise<Result>,
  mayCreate = false,
): Promise<Result> {
  const settings = readSettings(process.env, folder);
  const { databaseUrl, dataFolder } = settings;
  let embedded: EmbeddedDatabase | undefined;
  try {
    if (!databaseUrl)
      embedded = await (mayCreate && !hasCluster(dataFolder) ? startEmbedded : joinEmbedded)(dataFolder);
    return await work(databaseUrl ?? (embedded?.url as string), settings);
  } catch (error) {
    throw explainFailure(error, settings);
  } finally {
    await embedded?.stop();
  }
}

export async function upToDate<Result>(
  folder: string,
  work: (url: string, applied: string[]) => Promise<Result>,
): Promise<Result> {
  const config = await loadConfig(folder);
  return withDatabase(
    config.root,
    async (url, { production }) =>
      work(url, await migrate(url, readSchema(config.root, !production), ownerName(config))),
    true,
  );
}

export async function migrateCommand({ folder, report }: Invocation): Promise<undefined> {
  const applied = await upToDate(folder, async (_, names) => names);
  report({ applied }, applied.map((name) => `Applied ${name}`).join('\n') || 'The database is up to date.');
}

async function onEmbedded<Result>(
  folder: string,
  tool: string,
  work: (dataFolder: string) => Promise<Result>,
): Promise<Result> {
  const settings = readSettings(process.env, folder);
  if (settings.databaseUrl) throw new StartError(`This is for the embedded database. With DATABASE_URL, use ${tool}.`);
  return work(settings.dataFolder).catch((error: unknown) => {
    const isExplained = error instanceof DatabaseError || (error as NodeJS.ErrnoException).syscall;
    throw isExplained ? new StartError(`It failed: ${(error as Error).message}`, { cause: error }) : error;
  });
}

export async function backup({ folder, words: [name = ''], report }: Invocation): Promise<undefined> {
  const file = resolve(name);
  const { madeAt } = await onEmbedded(folder, 'pg_dump', (dataFolder) => backUp(dataFolder, file));
  const { size } = statSync(file);
  report(
    { file, madeAt, bytes: size },
    `Wrote ${file} (${(size / 1e6).toFixed(1)} MB). It holds password hashes and the secret: keep it private.`,
  );
}

export async function restoreCommand({ folder, words: [name = ''], flags, report }: Invocation): Promise<undefined> {
  const { madeAt, aside } = await onEmbedded(folder, 'pg_restore', (dataFolder) =>
    restore(dataFolder, resolve(name), Boolean(flags.replace)),
  );
  report({ madeAt, aside }, `Restored the backup of ${madeAt}.${aside ? ` What was there is now in ${aside}.` : ''}`);
}
