import { own } from '../forms/field.ts';
import { withoutStrayMarks } from '../forms/invisible.ts';
import { isPlainObject } from '../forms/json.ts';
import { type Layout, literal, parentOf } from './layout.ts';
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

/** What a list is sorted by. A reference sorts by its row's label. */
export function sortSql(layout: Layout, name: string): string {
  const computed = own(layout.options.computed ?? {}, name);
  if (computed) return `(${computed})`;
  const parent = parentOf(own(layout.fields, name));
  return parent ? ofParent(layout, name, parent.labelSql('parent')) : layout.sqlOf(name);
}

/** An expression over `parent`, the row that a reference names. */
function ofParent(layout: Layout, name: string, expression: string): string {
  const parent = parentOf(layout.fields[name]) as Layout;
  return `(select ${expression} from ${parent.sql} parent where ${parent.sqlOf('id', 'parent')} = ${layout.sqlOf(name)})`;
}

/** What a list shows for a reference: its row's label, or else that row's id. */
export function labelOfReference(layout: Layout, name: string): string {
  const parent = parentOf(layout.fields[name]) as Layout;
  const label = `coalesce(nullif(${parent.labelSql('parent')}, ''), ${parent.sqlOf('id', 'parent')}::text)`;
  return ofParent(layout, name, label);
}

export const defaultSort = ({ options, label }: Layout): string => options.key ?? label[0] ?? 'id';
