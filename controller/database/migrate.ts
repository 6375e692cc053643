import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { listFiles } from '../common/files.ts';
import { StartError } from '../common/start-error.ts';
import { formatSql } from './db.ts';
import { DatabaseError } from './errors.ts';
import { withPool } from './pool.ts';
import { inTransaction, type Transaction } from './transaction.ts';

interface Script {
  /** How the ledger knows it: `handrail/NAME` or `application/NAME`. */
  id: string;
  /** How people know it. */
  file: string;
  sql: string;
  checksum: string;
}

export interface Schema {
  migrations: Script[];
  sample: Script | undefined;
}

const OLDEST_SERVER = 15;
const LEDGER = `
  select pg_advisory_xact_lock(hashtext('handrail'), hashtext('migrations'));
  do $$ begin
    if to_regnamespace('handrail') is null then create schema handrail; end if;
    create table if not exists handrail.migrations (
      id text primary key,
      checksum text not null,
      applied_at timestamptz not null default now()
    );
  end $$;
  select id, checksum from handrail.migrations`;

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
export function migrate(url: string, schema: Schema): Promise<string[]> {
  return withPool(url, (pool) =>
    inTransaction(pool, async (transaction) => {
      await checkServer(transaction);
      const ledger = (await transaction.query(LEDGER)).rows as Pick<Script, 'id' | 'checksum'>[];
      const applied = new Map(ledger.map(({ id, checksum }) => [id, checksum]));
      const edited = schema.migrations.find(({ id, checksum }) => (applied.get(id) ?? checksum) !== checksum);
      if (edited)
        throw new StartError(`${edited.file} was edited after it was applied. Restore it and add a new migration.`);
      const pending = schema.migrations.filter(({ id }) => !applied.has(id));
      if (schema.sample && applied.size === 0) pending.push(schema.sample);
      for (const script of pending) await apply(transaction, script);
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

async function apply(transaction: Transaction, { id, file, sql, checksum }: Script): Promise<void> {
  const record = formatSql('insert into handrail.migrations (id, checksum) values ($1, $2)', [id, checksum]);
  try {
    await transaction.query(`${sql}\n;${record}`);
  } catch (error) {
    if (!(error instanceof DatabaseError) || error.reason === 'unavailable') throw error;
    const { position } = error.cause as { position?: string };
    const before = [...sql].slice(0, Number(position) - 1).join('');
    const line = position ? `:${before.split('\n').length}` : '';
    throw new StartError(`${file}${line}: ${error.message}. No migration was applied.`, { cause: error });
  }
}
