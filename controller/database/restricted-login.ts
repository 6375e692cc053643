import { StartError } from '../common/start-error.ts';
import type { Db } from './db.ts';
import type { Pool } from './pool.ts';
import { type SourceOptions, variableOf } from './sources.ts';

type Tables = NonNullable<SourceOptions['tables']>;

/** The first thing that the present login can do and a restricted one must not. */
const EXCESS = `
  select 'is a superuser, or may create roles or databases, replicate or bypass row security' as power from pg_roles
  where rolname = current_user and (rolsuper or rolcreaterole or rolcreatedb or rolreplication or rolbypassrls)
  union all
  select 'is a member of the role ' || rolname from pg_roles where rolname <> current_user and pg_has_role(oid, 'member')
  union all
  select 'may create schemas' where has_database_privilege(current_database(), 'create')
  union all
  select 'may create tables in the schema ' || nspname from pg_namespace
  where nspname !~ '^pg_(toast_)?temp_' and has_schema_privilege(oid, 'create')
  union all
  select 'owns ' || oid::regclass from pg_class where pg_has_role(relowner, 'member') and relpersistence <> 't'
  union all
  select 'may use ' || c.oid::regclass from pg_class c join pg_namespace n on n.oid = relnamespace
  where nspname = 'handrail' and relkind = 'r'
    and (has_any_column_privilege(c.oid, 'select, insert, update') or has_table_privilege(c.oid, 'delete'))
  union all
  select 'may call ' || proname from pg_proc
  where proname in ('pg_read_file', 'pg_read_binary_file', 'pg_ls_dir', 'lo_import', 'lo_export', 'dblink_connect')
    and has_function_privilege(oid, 'execute')
  limit 1`;

/** Gives a source's login the declared tables, takes back any others, and refuses a login that could do more. */
export async function restrictLogin(name: string, tables: Tables, source: Pool, main: Pool): Promise<void> {
  const whoAndWhere = 'select current_user as login, current_database() as database';
  const [{ login, database }, own] = await Promise.all([
    source.reader.one(whoAndWhere).catch((cause: Error) => {
      throw new StartError(`Cannot use the source "${name}" at ${variableOf(name)}: ${cause.message}`, { cause });
    }),
    main.reader.one(whoAndWhere),
  ]);
  const refusal = (why: string): StartError =>
    new StartError(`The source "${name}" needs a login with no powers, but ${login} (${variableOf(name)}) ${why}.`);
  if (database !== own.database) throw refusal(`connects to ${database} rather than ${own.database}`);
  const excess = await source.reader.oneOrNone<{ power: string }>(EXCESS);
  if (excess) throw refusal(excess.power);
  await main.writer.atomically((db) => grant(db, name, String(login), tables));
}

async function grant(db: Db, name: string, login: string, tables: Tables): Promise<void> {
  // Processes that start together would otherwise collide on the catalogue's rows.
  await db.run(`select pg_advisory_xact_lock(hashtext('handrail'), hashtext('grants'))`);
  const held = await db.any<{ table: string }>(
    `select distinct c.oid::regclass::text as table from pg_class c, aclexplode(relacl)
     where grantee = (select oid from pg_roles where rolname = $1) and pg_has_role(relowner, 'member')`,
    [login],
  );
  for (const { table } of held) await db.run('revoke all on $1:raw from $2:name', [table, login]);
  for (const [table, access] of Object.entries(tables)) {
    const found = await db.oneOrNone<{ quoted: string; schema: string; isReached: boolean }>(
      `select oid::regclass::text as quoted, relnamespace::regnamespace::text as schema,
         has_schema_privilege($2, relnamespace, 'usage') as "isReached" from pg_class
       where oid = to_regclass($1) and relnamespace <> 'handrail'::regnamespace`,
      [table, login],
    );
    if (!found) throw new StartError(`config.ts: sources.${name}.tables: the application has no table "${table}".`);
    if (!found.isReached) await db.run('grant usage on schema $1:raw to $2:name', [found.schema, login]);
    const privileges = access === 'write' ? 'select, insert, update, delete' : 'select';
    await db.run(`grant ${privileges} on $1:raw to $2:name`, [found.quoted, login]);
  }
}
