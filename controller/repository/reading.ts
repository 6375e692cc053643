import type { Db } from '../database/db.ts';
import { type Option, own } from '../forms/field.ts';
import { withoutStrayMarks } from '../forms/invisible.ts';
import { containsWords } from './conditions.ts';
import { problemAt, rowsError } from './errors.ts';
import { idList, selectId } from './ids.ts';
import { givenRows, type Layout, layoutOf, literal, parentOf, quote, type StoredRow } from './layout.ts';
import type { Id, Related } from './types.ts';

/** Everyone who locks several rows takes them in the order of their ids, so that none can deadlock. */
export async function rowsById(
  db: Db,
  layout: Layout,
  ids: readonly unknown[],
  lock = false,
): Promise<Map<Id, StoredRow>> {
  if (ids.length === 0) return new Map();
  const id = layout.sqlOf('id');
  const locking = lock ? `order by ${id} for no key update` : '';
  const rows = await db.any<StoredRow>(
    `select ${layout.selection} from ${layout.sql} where ${id} = any (${idList(layout.ids, ids)}) ${locking}`,
  );
  return new Map(layout.read(rows).map((row) => [row.id, row]));
}

/** For each name, its row if there is one. */
export async function rowsByName(db: Db, layout: Layout, names: readonly string[]): Promise<(StoredRow | undefined)[]> {
  const { key } = layout.options;
  if (!key) throw new TypeError(`The table "${layout.name}" declares no key`);
  const found: (StoredRow | undefined)[] = names.map(() => undefined);
  if (names.length === 0) return found;
  const search = async (spell: (name: string) => string | false): Promise<void> => {
    // What no text column can hold matches nothing.
    const wanted = names.flatMap((each, place) => {
      const name = !found[place] && !/[\0\p{Cs}]/u.test(each) && spell(each);
      return name ? [{ place, name }] : [];
    });
    if (wanted.length === 0) return;
    // coalesce() gives the name the column's collation, which decides what lower() does.
    const rows = await db.any<StoredRow & { _place: number }>(
      `select ${layout.selection}, wanted.place as _place
       from ${givenRows(JSON.stringify(wanted), 'place integer, name text', wanted.length)} as wanted
       join ${layout.sql} on lower(${layout.sqlOf(key)}::text)
         = lower(coalesce(wanted.name, ${layout.sqlOf(key, `(null::${layout.sql})`)}::text))`,
    );
    for (const { _place, ...row } of layout.read(rows)) found[_place] = row;
  };
  const plain = (name: string): string => name.trim().normalize('NFC');
  // As written first, so that a row stored with an invisible mark or with decomposed accents can still be reached.
  await search(String);
  await search((name) => plain(name) !== name && plain(name));
  await search((name) => withoutStrayMarks(name) !== name && plain(withoutStrayMarks(name)));
  return found;
}

export function requireAll(layout: Layout, rows: (StoredRow | undefined)[], names: readonly unknown[]): StoredRow[] {
  const problems = rows.flatMap((row, index) =>
    row ? [] : problemAt(layout, { item: `/${index}`, name: String(names[index]) }, 'missing'),
  );
  if (problems.length > 0) throw rowsError(problems);
  return rows as StoredRow[];
}

export async function rowById(db: Db, layout: Layout, id: unknown, lock = false): Promise<StoredRow | undefined> {
  return [...(await rowsById(db, layout, [id], lock)).values()][0];
}

/** Some expressions, by name, for one row. */
export async function columnsOfRow(db: Db, layout: Layout, id: Id, columns: Record<string, string>): Promise<object> {
  const selected = Object.entries(columns).map(([name, sql]) => `${sql} as ${quote(name)}`);
  const sql = `select ${selected.join()} from ${layout.sql} where ${layout.sqlOf('id')} = ${literal(id)}`;
  return (selected.length > 0 && (await db.oneOrNone(sql))) || {};
}

export async function requireIds(db: Db, layout: Layout, ids: readonly Id[]): Promise<StoredRow[]> {
  const found = await rowsById(db, layout, ids);
  return requireAll(
    layout,
    ids.map((id) => found.get(layout.ids.read(id) ?? id)),
    ids,
  );
}

/** Adds the related rows, in one query for each relation. */
export async function relate(db: Db, layout: Layout, rows: StoredRow[], related: Related = {}): Promise<StoredRow[]> {
  const result = rows.map((row) => Object.assign({}, row));
  for (const [name, table] of Object.entries(related)) {
    const other = layoutOf(table);
    if (isParent(layout, name, other)) {
      const parents = await rowsById(db, other, [...new Set(rows.flatMap((row) => row[name] ?? []))]);
      for (const row of result) row[name] = parents.get(row[name] as Id) ?? null;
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

async function childrenOf(db: Db, layout: Layout, child: Layout, rows: StoredRow[]): Promise<Map<Id, StoredRow[]>> {
  const reference = layout.fieldOfChild(child);
  const children = new Map<Id, StoredRow[]>(rows.map(({ id }) => [id, []]));
  const all = await db.any<StoredRow>(
    `select ${child.selection} from ${child.sql}
     where ${child.sqlOf(reference)} = any (${idList(layout.ids, children.keys())}) order by ${child.sqlOf('id')}`,
  );
  for (const row of child.read(all)) children.get(row[reference] as Id)?.push(row);
  return children;
}

/** The rows whose label has every word, an exact match first. */
export function matchingLabels(db: Db, layout: Layout, text: string, most: number): Promise<Required<Option<Id>>[]> {
  const label = layout.labelSql();
  return db.any(
    `select ${selectId(layout.ids, layout.sqlOf('id'))} as value, ${label} as label from ${layout.sql} where ${containsWords(label, text)}
     order by handrail.fold(${label}) <> handrail.fold(${literal(text)}), 2, 1 limit ${most}`,
  );
}

/** How many rows of other tables stand in the way of deleting one, by table. */
export async function dependentsOf(db: Db, layout: Layout, id: Id): Promise<{ table: string; count: number }[]> {
  const references = await db.any<{ table: string; sql: string; test: string }>(
    `select relname as table, conrelid::regclass::text as sql, string_agg(format('%I = %L', a.attname, $2), ' or ') as test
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
