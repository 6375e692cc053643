import type { Db } from '../../database/db.ts';

/** The framework's tables that belong to a visitor. A new visitor is not affected by what they hold. */
const OF_VISITORS = ['sessions', 'submissions', 'runs', 'journal', 'uploads', 'progress'].map(
  (name) => `handrail.${name}`,
);

const TABLES = `
  select c.oid::regclass::text as name,
    (select string_agg(quote_ident(attname), ', ') from pg_attribute
     where attrelid = c.oid and attnum > 0 and not attisdropped and attgenerated = '') as columns,
    array(select quote_ident(tgname) from pg_trigger where tgrelid = c.oid and not tgisinternal and tgenabled = 'O') as triggers,
    array(select conrelid::regclass::text from pg_constraint where confrelid = c.oid) as referrers
  from pg_class c join pg_namespace n on n.oid = relnamespace
  where relkind = 'r' and nspname !~ '^(pg_|information_schema)' and c.oid <> 'handrail.migrations'::regclass
    and pg_has_role(relowner, 'member')
  order by 1`;

const SEQUENCES = `
  select string_agg(format('select setval(%L, %s, %L)', format('%I.%I', schemaname, sequencename), coalesce(last_value, start_value), last_value is not null), ';')
  from pg_sequences`;

/** Without its times, which a look may change. */
const SESSION = 'id || data::text || ended';

interface Table {
  name: string;
  columns: string;
  triggers: string[];
  /** The tables whose foreign keys name it. */
  referrers: string[];
}

export interface Digests {
  shared: string;
  visitors: string;
}

/** A database's data as it was at one moment. */
export interface Checkpoint {
  /** For each table, the digest of its rows. */
  tables: readonly string[];
  /** The statements that set the sequences back. */
  sequences: string;
}

const digestOf = (table: string, row = 'whole_row::text'): string =>
  `(select md5(coalesce(string_agg(${row}, '' order by ${row}), '')) from ${table} whole_row)`;

/** In one statement, since foreign keys are checked at its end. */
const together = (parts: readonly string[]): string =>
  `with ${parts.map((part, index) => `p${index} as (${part})`).join(', ')} select`;

/** Saves a database's data, and puts it back. Doing so in place keeps the connections, which a new database would not. */
export class Checkpoints {
  readonly #db: Db;
  readonly #tables: readonly Table[];
  /** Rows as an SQL literal, by their digest, so that checkpoints share the tables that they have in common. */
  readonly #rows = new Map<string, string>();

  private constructor(db: Db, tables: readonly Table[]) {
    this.#db = db;
    this.#tables = tables;
  }

  static async of(db: Db): Promise<Checkpoints> {
    const tables = await db.any<Table>(TABLES);
    const digests = [...tables.map(({ name }) => digestOf(name)), digestOf('handrail.sessions', SESSION)];
    // A function, so that its plan is kept.
    await db.run(
      `create schema checkpoint;
       create function checkpoint.digests() returns text[] language plpgsql as 'begin return array[${digests.join().replaceAll("'", "''")}]; end'`,
    );
    return new Checkpoints(db, tables);
  }

  /** Merely looking changes neither. */
  async digests(): Promise<Digests> {
    const each = await this.#digestEach();
    const of = (isWanted: (name: string) => boolean): string =>
      this.#tables.flatMap(({ name }, index) => (isWanted(name) ? each[index] : [])).join();
    return {
      shared: of((name) => !OF_VISITORS.includes(name)),
      visitors: of((name) => name === 'handrail.runs' || name === 'handrail.journal') + each.at(-1),
    };
  }

  async save(): Promise<Checkpoint> {
    const tables = await this.#digestEach();
    const unknown = this.#tables.filter((_, index) => !this.#rows.has(tables[index] as string));
    const literals = unknown.map(({ name }) => `quote_literal(array(select whole_row from ${name} whole_row)::text)`);
    const { rows, sequences } = await this.#db.one<{ rows: string[]; sequences: string }>(
      `select array[${literals}]::text[] as rows, (${SEQUENCES}) as sequences`,
    );
    for (const [index, table] of unknown.entries())
      this.#rows.set(tables[this.#tables.indexOf(table)] as string, rows[index] as string);
    return { tables, sequences };
  }

  async restore({ tables, sequences }: Checkpoint): Promise<void> {
    const present = await this.#digestEach();
    const stale = new Set(this.#tables.filter((_, index) => present[index] !== tables[index]));
    for (const { referrers } of stale)
      for (const table of this.#tables) if (referrers.includes(table.name)) stale.add(table);
    if (stale.size === 0) return;

    const setTriggers = (how: string): string[] =>
      [...stale].flatMap(({ name, triggers }) =>
        triggers.map((trigger) => `alter table ${name} ${how} trigger ${trigger}`),
      );
    // Truncating takes a while whatever a table's size, and the framework's are small.
    const names = [...stale].map(({ name }) => name);
    const small = names.filter((name) => name.startsWith('handrail.'));
    const others = names.filter((name) => !small.includes(name));
    const inserts = [...stale].map((table) => {
      const { name, columns } = table;
      const rows = this.#rows.get(tables[this.#tables.indexOf(table)] as string);
      return `insert into ${name} (${columns}) overriding system value select ${columns} from unnest(${rows}::${name}[])`;
    });
    await this.#db.run(
      [
        ...setTriggers('disable'),
        ...(others.length > 0 ? [`truncate ${others}`] : []),
        ...(small.length > 0 ? [together(small.map((name) => `delete from ${name}`))] : []),
        together(inserts),
        'set constraints all immediate',
        ...setTriggers('enable'),
        sequences,
      ].join(';'),
    );
  }

  /** One for each table, then one of what the sessions hold. */
  async #digestEach(): Promise<string[]> {
    return (await this.#db.one<{ digests: string[] }>('select checkpoint.digests()')).digests;
  }
}
