import type { Db } from '../database/db.ts';
import { type Option, own } from '../forms/field.ts';
import { containsWords } from './conditions.ts';
import { problemAt, rowsError } from './errors.ts';
import { type Layout, layoutOf, literal, parentOf, type StoredRow } from './layout.ts';
import type { Related } from './types.ts';

/** One array literal, which is far quicker to parse than as many numbers. */
export const idList = (ids: Iterable<unknown>): string =>
  `'{${[...ids].filter(Number.isSafeInteger).join()}}'::bigint[]`;

/** Everyone who locks several rows takes them in the order of their ids, so that none can deadlock. */
export async function rowsById(
  db: Db,
  layout: Layout,
  ids: readonly unknown[],
  lock = false,
): Promise<Map<number, StoredRow>> {
  if (ids.length === 0) return new Map();
  const id = layout.sqlOf('id');
  const locking = lock ? `order by ${id} for no key update` : '';
  const rows = await db.any<StoredRow>(
    `select ${layout.selection} from ${layout.sql} where ${id} = any (${idList(ids)}) ${locking}`,
  );
  return new Map(rows.map((row) => [row.id, row]));
}

/** For each name, its row if there is one. */
export async function rowsByName(db: Db, layout: Layout, names: readonly string[]): Promise<(StoredRow | undefined)[]> {
  const { key } = layout.options;
  if (!key) throw new TypeError(`The table "${layout.name}" declares no key`);
  const found: (StoredRow | undefined)[] = names.map(() => undefined);
  if (names.length === 0) return found;
  // The id column carries each name's place. What no text column can hold matches nothing.
  const wanted = names.flatMap((name, id) =>
    /[\0\p{Cs}]/u.test(name) ? [] : [{ id, [key]: name.trim().normalize('NFC') }],
  );
  const rows = await db.any<StoredRow & { _place: number }>(
    `select ${layout.selection}, ${layout.sqlOf('id', 'wanted')} as _place
     from ${layout.given(wanted, ['id', key])} as wanted
     join ${layout.sql} on lower(${layout.sqlOf(key)}) = lower(${layout.sqlOf(key, 'wanted')})`,
  );
  for (const { _place, ...row } of rows) found[_place] = row;
  return found;
}

export function requireAll(layout: Layout, rows: (StoredRow | undefined)[], names: readonly unknown[]): StoredRow[] {
  const problems = rows.flatMap((row, index) =>
    row ? [] : problemAt(layout, { item: `/${index}`, name: String(names[index]) }, 'missing'),
  );
  if (problems.length > 0) throw rowsError(problems);
  return rows as StoredRow[];
}

export async function requireIds(db: Db, layout: Layout, ids: readonly number[]): Promise<StoredRow[]> {
  const found = await rowsById(db, layout, ids);
  return requireAll(
    layout,
    ids.map((id) => found.get(id)),
    ids,
  );
}

/** Adds the related rows, in one query for each relation. */
export async function relate(db: Db, layout: Layout, rows: StoredRow[], related: Related = {}): Promise<StoredRow[]> {
  const result = rows.map((row) => ({ ...row }));
  for (const [name, table] of Object.entries(related)) {
    const other = layoutOf(table);
    if (isParent(layout, name, other)) {
      const parents = await rowsById(db, other, [...new Set(rows.flatMap((row) => row[name] ?? []))]);
      for (const row of result) row[name] = parents.get(row[name] as number) ?? null;
    } else {
      const children = await childrenOf(db, layout, other, rows);
      for (const row of result) row[name] = children.get(row.id);
    }
  }
  return result;
}

export function isParent(layout: Layout, name: string, other: Layout): boolean {
  const field = own(layout.fields, name);
  if (field && parentOf(field) !== other)
    throw new TypeError(`"${name}" of "${layout.name}" is not a choice() of "${other.name}"`);
  if (!field) layout.fieldOfChild(other);
  return Boolean(field);
}

async function childrenOf(db: Db, layout: Layout, child: Layout, rows: StoredRow[]): Promise<Map<number, StoredRow[]>> {
  const reference = layout.fieldOfChild(child);
  const children = new Map<number, StoredRow[]>(rows.map(({ id }) => [id, []]));
  const all = await db.any<StoredRow>(
    `select ${child.selection} from ${child.sql}
     where ${child.sqlOf(reference)} = any (${idList(children.keys())}) order by ${child.sqlOf('id')}`,
  );
  for (const row of all) children.get(row[reference] as number)?.push(row);
  return children;
}

/** The rows whose label has every word, an exact match first. */
export function matchingLabels(
  db: Db,
  layout: Layout,
  text: string,
  most: number,
): Promise<Required<Option<number>>[]> {
  const label = layout.labelSql();
  return db.any(
    `select ${layout.sqlOf('id')} as value, ${label} as label from ${layout.sql} where ${containsWords(label, text)}
     order by handrail.fold(${label}) <> handrail.fold(${literal(text)}), 2, 1 limit ${most}`,
  );
}

/** How many rows of other tables stand in the way of deleting one, by table. */
export async function dependentsOf(db: Db, layout: Layout, id: number): Promise<{ table: string; count: number }[]> {
  const references = await db.any<{ table: string; sql: string; test: string }>(
    `select relname as table, conrelid::regclass::text as sql, string_agg(format('%I = %s', a.attname, $2), ' or ') as test
     from pg_constraint join pg_class on pg_class.oid = conrelid
     join pg_attribute a on a.attrelid = conrelid and a.attnum = conkey[1]
     join pg_attribute b on b.attrelid = confrelid and b.attnum = confkey[1]
     where confrelid = $1::regclass and confdeltype in ('a', 'r') and cardinality(conkey) = 1 and b.attname = $3
     group by 1, 2 order by 1`,
    [layout.sql, id, layout.columnOf('id')],
  );
  const counts = references.map(
    ({ table, sql, test }) => `select ${literal(table)} as table, count(*) from ${sql} where ${test}`,
  );
  return counts.length > 0 ? db.any(`select * from (${counts.join(' union all ')}) counts where count > 0`) : [];
}
