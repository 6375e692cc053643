import { own, type Values } from '../forms/field.ts';
import { withoutStrayMarks } from '../forms/invisible.ts';
import { isPlainObject } from '../forms/json.ts';
import { selectId } from './ids.ts';
import { cellUnder, type Layout, literal, parentOf } from './layout.ts';
import type { ListQuery } from './types.ts';

/** Each pattern is escaped after folding, which can itself make a wildcard of a full-width sign. */
export function containsWords(text: string, search: string): string {
  const pattern = (word: string): string =>
    String.raw`'%' || regexp_replace(handrail.fold(${literal(word)}), '[\\%_]', '\\\&', 'g') || '%'`;
  const words = withoutStrayMarks(search).split(/\s+/).filter(Boolean);
  return ['true', ...words.map((word) => `handrail.fold(${text}) like ${pattern(word)}`)].join(' and ');
}

/** docs/resources.md gives the index that matches this expression. */
function searchedText(layout: Layout): string {
  if (layout.searched.length === 0) throw new TypeError(`The table "${layout.name}" declares nothing to search`);
  const parts = layout.searched.map((name) =>
    layout.mayBeNull(name) ? `coalesce(${layout.sqlOf(name)}::text, '')` : `${layout.sqlOf(name)}::text`,
  );
  return parts.join(` || ' ' || `);
}

function testsOf(layout: Layout, name: string, test: unknown): string[] {
  const condition = own(layout.options.conditions ?? {}, name);
  if (condition) return test ? [`(${condition})`] : [];
  const column = layout.sqlOf(name);
  if (test === undefined) return [];
  if (test === null) return [`${column} is null`];
  if (Array.isArray(test)) return [test.length > 0 ? `${column} in (${test.map(literal).join()})` : 'false'];
  if (!isPlainObject(test)) return [`${column} = ${literal(test)}`];
  return [
    ...(test.min === undefined ? [] : [`${column} >= ${literal(test.min)}`]),
    ...(test.max === undefined ? [] : [`${column} <= ${literal(test.max)}`]),
  ];
}

export function whereOf(layout: Layout, { search, where = {} }: ListQuery): string {
  const tests = Object.entries(where).flatMap(([name, test]) => testsOf(layout, name, test));
  return [search ? containsWords(searchedText(layout), search) : 'true', ...tests].join(' and ');
}

/** An alias hides a table of the same name, so this is one that no table will have. */
const PARENT = '"referenced row"';

/** What a list is sorted by. A reference sorts by its row's label. */
export function sortSql(layout: Layout, name: string): string {
  const computed = own(layout.options.computed ?? {}, name);
  if (computed) return `(${computed})`;
  const parent = parentOf(own(layout.fields, name));
  return parent ? ofParent(layout, name, parent.labelSql(PARENT)) : layout.sqlOf(name);
}

/** An expression over `PARENT`, the row that a reference names. */
function ofParent(layout: Layout, name: string, expression: string): string {
  const parent = parentOf(layout.fields[name]) as Layout;
  return `(select ${expression} from ${parent.sql} ${PARENT} where ${parent.sqlOf('id', PARENT)} = ${layout.sqlOf(name)})`;
}

/** What the label of a reference's row is made from, as one JSON array: its id, then each of the label's fields. */
export function labelPartsSql(layout: Layout, name: string): string {
  const parent = parentOf(layout.fields[name]) as Layout;
  const parts = ['id', ...parent.label].map((each) => {
    const [field, column] = [own(parent.fields, each), parent.sqlOf(each, PARENT)];
    return field ? cellUnder(field).select(column) : selectId(parent.ids, column);
  });
  return ofParent(layout, name, `json_build_array(${parts.join(', ')})`);
}

/** From what `labelPartsSql` gave. It is written from the fields' values, which PostgreSQL would write otherwise. */
export function labelFromParts(parent: Layout, parts: unknown): string | undefined {
  if (!Array.isArray(parts)) return undefined;
  const row: Values = { id: parts[0] };
  for (const [index, name] of parent.label.entries()) row[name] = parts[index + 1];
  parent.read([row]);
  return parent.labelOf(row);
}

export const defaultSort = ({ options, label }: Layout): string => options.key ?? label[0] ?? 'id';
