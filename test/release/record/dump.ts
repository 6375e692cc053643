// In the order of their creation, which puts each table after those that it refers to.
const TABLES = `
  select c.oid::regclass::text as name,
    array(select quote_ident(attname) from pg_attribute
          where attrelid = c.oid and attnum > 0 and not attisdropped and attgenerated = '' order by attnum) as columns
  from pg_class c join pg_namespace n on n.oid = relnamespace
  where relkind = 'r' and nspname in ('public', 'handrail') order by c.oid`;

const SEQUENCES = `
  select format('select setval(%L, %s);', format('%I.%I', schemaname, sequencename), last_value) as sql
  from pg_sequences where last_value is not null order by 1`;

/** A database's rows as plain SQL. The embedded PostgreSQL comes without pg_dump. */
export async function dump(db) {
  const statements = [];
  for (const { name, columns } of await db.any(TABLES)) {
    const literals = columns.map((column) => `quote_nullable(${column})`);
    const rows = await db.any(`select concat_ws(', ', ${literals}) as literals from ${name} order by ${columns[0]}`);
    if (rows.length === 0) continue;
    statements.push(
      `alter table ${name} disable trigger user;`,
      `insert into ${name} (${columns.join(', ')}) overriding system value values`,
      `${rows.map((row) => `  (${row.literals})`).join(',\n')};`,
      `alter table ${name} enable trigger user;\n`,
    );
  }
  return [...statements, ...(await db.any(SEQUENCES)).map(({ sql }) => sql), ''].join('\n');
}
