import type { Db } from '../../database/db.ts';

/** The framework's tables that belong to a visitor. A new visitor is not affected by what they hold. */
const OF_VISITORS = ['sessions', 'submissions', 'runs', 'journal', 'uploads', 'progress'].map(
  (name) => `handrail.${name}`,
);

const TABLES = `
  select c.oid::regclass::text as name,
    (select string_agg(quote_ident(attname), ', ') from pg_attribute
     where attrelid = c.oid and attnum > 0 and not attisdropped and attgenerated = '') as columns,
    array(select quote_ident(tgname) from pg_trigger where tgrelid = c.oid and not tgisinternal and tgenabled = 'O') as triggers
  from pg_class c join pg_namespace n on n.oid = relnamespace
  where relkind = 'r' and nspname !~ '^(pg_|information_schema)' and c.oid <> 'handrail.migrations'::regclass
    and pg_has_role(relowner, 'member')
  order by 1`;

const SEQUENCES = `
  select format('select setval(%L, %s, %L)', format('%I.%I', schemaname, sequencename), coalesce(last_value, start_value), last_value is not null) as sql
  from pg_sequences`;

export interface Digests {
  shared: string;
  visitors: string;
}

const digestOf = (selects: readonly string[]): string =>
  `(select md5(coalesce(string_agg(text, '' order by text), '')) from (${selects.join(' union all ')}) rows (text))`;

/** A database's data as it was at one moment. Going back in place keeps the connections, which a new database would not. */
export class Checkpoint {
  readonly #db: Db;
  #digestSql = '';
  #restoreSql = '';
  #pristine = '';

  private constructor(db: Db) {
    this.#db = db;
  }

  static async of(db: Db): Promise<Checkpoint> {
    const checkpoint = new Checkpoint(db);
    const tables = (await db.any<{ name: string; columns: string; triggers: string[] }>(TABLES)).filter(
      ({ name }) => !OF_VISITORS.includes(name),
    );
    const sequences = await db.any<{ sql: string }>(SEQUENCES);
    await db.run(
      `create schema checkpoint;${tables.map(({ name, columns }, index) => `create table checkpoint.t${index} as select ${columns} from ${name}`).join(';')}`,
    );
    const setTriggers = (how: string): string[] =>
      tables.flatMap(({ name, triggers }) =>
        triggers.map((trigger) => `alter table ${name} ${how} trigger ${trigger}`),
      );
    // In one statement, since foreign keys are checked at its end.
    const together = (parts: string[]): string =>
      `with ${parts.map((part, index) => `p${index} as (${part})`).join(', ')} select`;
    checkpoint.#restoreSql = [
      ...setTriggers('disable'),
      `truncate ${tables.map(({ name }) => name).join(', ')}`,
      together(
        tables.map(
          ({ name, columns }, index) =>
            `insert into ${name} (${columns}) overriding system value table checkpoint.t${index}`,
        ),
      ),
      'set constraints all immediate',
      ...setTriggers('enable'),
      ...sequences.map(({ sql }) => sql),
    ].join(';');
    const rowsOf = (name: string): string => `select t::text from ${name} t`;
    const ofVisitors = [
      rowsOf('handrail.runs'),
      rowsOf('handrail.journal'),
      'select id || data::text || ended from handrail.sessions',
    ];
    checkpoint.#digestSql = `select ${digestOf(tables.map(({ name }) => rowsOf(name)))} as shared, ${digestOf(ofVisitors)} as visitors`;
    checkpoint.#pristine = (await checkpoint.digests()).shared;
    return checkpoint;
  }

  /** Merely looking changes neither. */
  digests(): Promise<Digests> {
    return this.#db.one(this.#digestSql);
  }

  async restore(): Promise<void> {
    await this.#db.run(OF_VISITORS.map((name) => `delete from ${name}`).join(';'));
    if ((await this.digests()).shared !== this.#pristine) await this.#db.run(this.#restoreSql);
  }
}
