import type { Db } from '../database/db.ts';
import type { Layout } from './layout.ts';

/** A column as PostgreSQL's catalogue has it. For a domain, the type is the one beneath. */
export interface Column {
  name: string;
  /** As SQL writes it: `character varying(20)`. */
  type: string;
  /** The same, but for a domain its own name. */
  declaredType: string;
  /** Its short name, such as `varchar`, and the letter of its category in `pg_type`. */
  typeName: string;
  category: string;
  notNull: boolean;
  /** An SQL expression. */
  default: string | null;
  /** Only the database may write it. */
  generated: boolean;
}

export type Columns = ReadonlyMap<string, Column>;

/** By name. A table that does not exist has none. */
export async function columnsOf(db: Db, layout: Layout): Promise<Columns> {
  const columns = await db.any<Column>(
    `select attname as name, base.typname as "typeName", base.typcategory as category,
       format_type(base.oid, case when own.typtype = 'd' then own.typtypmod else atttypmod end) as type,
       format_type(atttypid, atttypmod) as "declaredType",
       attnotnull or own.typnotnull as "notNull", attgenerated <> '' or attidentity = 'a' as generated,
       case when attidentity <> '' then format('nextval(%L)', pg_get_serial_sequence($1, attname))
         else coalesce(pg_get_expr(adbin, adrelid), pg_get_expr(own.typdefaultbin, 0)) end as default
     from pg_attribute
     join pg_type own on own.oid = atttypid
     join pg_type base on base.oid = coalesce(nullif(own.typbasetype, 0), own.oid)
     left join pg_attrdef on adrelid = attrelid and adnum = attnum
     where attrelid = to_regclass($1) and attnum > 0 and not attisdropped`,
    [layout.sql],
  );
  return new Map(columns.map((column) => [column.name, column]));
}
