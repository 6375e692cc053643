import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { listFiles } from '../common/files.ts';
import { StartError } from '../common/start-error.ts';
import { formatSql } from './db.ts';
import { DatabaseError } from './errors.ts';
import { type Entry, LEDGER, Ledger } from './ledger.ts';
import { ownerName } from './owner.ts';
import { withPool } from './pool.ts';
import { reachExtensions } from './search-path.ts';
import { inTransaction, type Transaction } from './transaction.ts';

interface Script extends Entry {
  /** How people know it. */
  file: string;
  sql: string;
}

export interface Schema {
  migrations: Script[];
  sample: Script | undefined;
}

const OLDEST_SERVER = 15;

function readScript(id: string, path: string, root: string): Script {
  // Editors and Git may add a byte-order mark or change line endings; neither is an edit.
  const sql = readFileSync(path, 'utf8')
    .replace(/^\uFEFF/, '')
    .replaceAll('\r\n', '\n');
  return { id, file: relative(root, path), sql, checksum: createHash('sha256').update(sql).digest('hex') };
}

/** The framework's migrations, then the application's `db/migrations/*.sql` by name, and its `db/sample.sql`. */
export function readSchema(root: string, withSample: boolean): Schema {
  const scriptsIn = (owner: string, folder: string): Script[] =>
    listFiles(folder, '.sql')
      .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
      .map((name) => readScript(`${owner}/${name}`, join(folder, name), root));
  const sample = join(root, 'db', 'sample.sql');
  return {
    migrations: [
      ...scriptsIn('handrail', join(import.meta.dirname, 'migrations')),
      ...scriptsIn('application', join(root, 'db', 'migrations')),
    ],
    sample: withSample && existsSync(sample) ? readScript('sample', sample, root) : undefined,
  };
}

/** Brings a database up to date in one transaction, under a lock that other starting processes wait for. Gives the ids of what it applied. */
export function migrate(url: string, schema: Schema, application = ownerName({})): Promise<string[]> {
  return withPool(url, (pool) =>
    inTransaction(pool, async (transaction) => {
      await checkServer(transaction);
      const ledger = new Ledger((await transaction.query(LEDGER)).rows as Entry[], application);
      const edited = schema.migrations.find((script) => ledger.isEdited(script));
      if (edited) {
        throw new StartError(
          `${edited.file} was edited after it was applied. Restore it and add a new migration. If another application in this database has a file of that name, give each a name in config.ts and start that one first.`,
        );
      }
      const pending = schema.migrations.filter((script) => !ledger.isApplied(script));
      if (schema.sample && ledger.isFirstStart(schema.migrations)) pending.push(schema.sample);
      if (pending.length > 0) await reachExtensions(transaction);
      for (const script of pending) await apply(transaction, script);
      if (pending.length > 0) await transaction.tidy();
      for (const { id, checksum } of [...new Set([...schema.migrations, ...pending])].flatMap((script) =>
        ledger.missingFor(script),
      ))
        await transaction.query(
          formatSql('insert into handrail.migrations (id, checksum) values ($1, $2)', [id, checksum]),
        );
      await transaction.commit();
      return pending.map(({ id }) => id);
    }),
  );
}

async function checkServer(transaction: Transaction): Promise<void> {
  const { rows } = await transaction.query(
    `select current_setting('server_version_num')::int / 10000 as major, current_setting('server_encoding') as encoding`,
  );
  const { major, encoding } = rows[0] as { major: number; encoding: string };
  if (major < OLDEST_SERVER) throw new StartError(`PostgreSQL ${major} is too old: use ${OLDEST_SERVER} or later.`);
  if (encoding !== 'UTF8') throw new StartError(`The database is encoded in ${encoding}: create it with UTF8.`);
}

async function apply(transaction: Transaction, { file, sql }: Script): Promise<void> {
  try {
    await transaction.query(`${sql}\n;select`);
  } catch (error) {
    if (!(error instanceof DatabaseError) || error.reason === 'unavailable') throw error;
    const { position } = error.cause as { position?: string };
    const before = [...sql].slice(0, Number(position) - 1).join('');
    const line = position ? `:${before.split('\n').length}` : '';
    throw new StartError(`${file}${line}: ${error.message}. No migration was applied.`, { cause: error });
  }
}
