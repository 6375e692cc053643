import { suggest } from '../common/suggest.ts';
import { formatSql } from '../database/db.ts';
import { type Field, own, type Values } from '../forms/field.ts';
import type { Fields, Form } from '../forms/form.ts';
import { kindOf } from '../forms/json.ts';
import { integer } from '../forms/number-fields.ts';
import { compareDecimals } from '../forms/numbers.ts';
import { writeField } from '../forms/texts.ts';
import type { AnyTable, Key, TableOptions } from './types.ts';

export type StoredRow = Values & Key;

const LAYOUT = Symbol('layout');
const RESERVED = ['id', 'version'];

export const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;
export const literal = (value: unknown): string => formatSql('$1', [value]);
const snakeCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

export const withLayout = <Holder extends object>(holder: Holder, layout: Layout): Holder => ({
  ...holder,
  [LAYOUT]: layout,
});

export function layoutOf(table: AnyTable): Layout {
  const layout = (table as { [LAYOUT]?: Layout } | undefined)?.[LAYOUT];
  if (!layout) throw new TypeError('Expected the result of table()');
  return layout;
}

export const referringTo = (layout: Layout, field: Field): Field =>
  withLayout({ ...field, schema: { type: 'integer' } }, layout);

/** The table whose rows a field offers. */
export const parentOf = (field: Field | undefined): Layout | undefined =>
  (field as { [LAYOUT]?: Layout } | undefined)?.[LAYOUT];

/** How a table's fields map to SQL. Every name in a statement comes from here, and so from the declaration. */
export class Layout {
  readonly options: TableOptions<Values>;
  readonly fields: Fields;
  /** The table's quoted name. */
  readonly sql: string;
  readonly label: readonly string[];
  readonly searched: readonly string[];
  /** The select list of a whole row. */
  readonly selection: string;
  /** For many rows at once: a reference is a plain number, left to its foreign key rather than looked for in a list. */
  readonly bulkForm: Form;

  constructor(options: TableOptions<Values>) {
    const { name, form, key, columns = {}, versioned = true } = options;
    this.options = options;
    this.fields = form.fields;
    this.sql = name.split('.').map(quote).join('.');
    this.label = options.label ?? (key ? [key] : []);
    this.searched = options.search ?? this.label;
    for (const each of [...this.label, ...this.searched, ...Object.keys(columns), key ?? 'id']) this.columnOf(each);
    for (const [each, field] of Object.entries(form.fields)) {
      if (RESERVED.includes(each))
        throw new TypeError(`The form of "${name}" cannot have a field "${each}": every row has one`);
      if (field.rows || field.secret || field.schema.type === 'object')
        throw new TypeError(
          `"${each}" is a group, a password, a file or a lookup, which "${name}" cannot hold in a column`,
        );
    }
    const selected = ['id', ...Object.keys(form.fields)].map((each) => `${this.sqlOf(each)} as ${quote(each)}`);
    this.selection = selected.toSpliced(1, 0, `${versioned ? `${this.sql}.version` : 1} as version`).join(', ');
    const asNumber = (field: Field): Field => ({ ...field, options: undefined, parse: integer().parse });
    const fields = Object.entries(form.fields).map(([each, field]) => [
      each,
      parentOf(field) ? asNumber(field) : field,
    ]);
    this.bulkForm = { ...form, fields: Object.fromEntries(fields) };
  }

  get name(): string {
    return this.options.name;
  }

  columnOf(name: string): string {
    const field = own(this.fields, name);
    if (!field && name !== 'id')
      throw new TypeError(
        `The table "${this.name}" has no field "${name}". ${suggest(name, Object.keys(this.fields))}`,
      );
    return own(this.options.columns ?? {}, name) ?? snakeCase(name) + (parentOf(field) ? '_id' : '');
  }

  sqlOf(name: string, from = this.sql): string {
    return `${from}.${quote(this.columnOf(name))}`;
  }

  labelSql(from = this.sql): string {
    if (this.label.length === 0) return `${this.sqlOf('id', from)}::text`;
    return `concat_ws(' ', ${this.label.map((name) => this.sqlOf(name, from)).join(', ')})`;
  }

  /** The row may be unchecked, with anything in it. */
  labelOf(row: Values): string {
    const textOf = (value: unknown): string => (value === undefined || typeof value === 'object' ? '' : String(value));
    return (
      this.label
        .map((name) => textOf(row[name]))
        .filter(Boolean)
        .join(' ') || textOf(row.id)
    );
  }

  mayBeNull(name: string): boolean {
    const field = own(this.fields, name);
    return field ? Boolean(field.when) || (!field.required && field.empty === undefined) : name !== 'id';
  }

  /** The field of another table that refers to this one. */
  fieldOfChild(child: Layout): string {
    const [name, ...others] = Object.keys(child.fields).filter((each) => parentOf(child.fields[each]) === this);
    if (name && others.length === 0) return name;
    throw new TypeError(`"${child.name}" must have exactly one field made by the choice() of "${this.name}"`);
  }

  /** Rows as a table in a `from` clause. PostgreSQL gives each column its own type and collation. */
  given(rows: readonly Values[], names: readonly string[]): string {
    const columns = names.map((name) => [name, this.columnOf(name)] as const);
    const records = rows.map((row) => {
      const record: Values = {};
      for (const [name, column] of columns) record[column] = row[name];
      return record;
    });
    return `json_populate_recordset(null::${this.sql}, ${literal(JSON.stringify(records))})`;
  }
}

/** Whether two values of a field are the same once stored. */
export function isSame(field: Field, one: unknown, other: unknown): boolean {
  if ((one ?? null) === (other ?? null)) return true;
  if (one === undefined || one === null || other === undefined || other === null) return false;
  if (kindOf(field) === 'decimal' && !field.multiple) return compareDecimals(String(one), String(other)) === 0;
  return JSON.stringify(writeField('', field, one)) === JSON.stringify(writeField('', field, other));
}
