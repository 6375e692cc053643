import { memo } from '../common/memo.ts';
import { suggest } from '../common/suggest.ts';
import { formatSql } from '../database/db.ts';
import { type Field, own, type Values } from '../forms/field.ts';
import type { Fields, Form } from '../forms/form.ts';
import { kindOf } from '../forms/json.ts';
import { integer } from '../forms/number-fields.ts';
import { compareDecimals } from '../forms/numbers.ts';
import { writeField } from '../forms/texts.ts';
import { type Cell, cellOf } from './cells.ts';
import { IDS, type Ids, selectId } from './ids.ts';
import type { AnyTable, Id, IdKind, Key, TableOptions } from './types.ts';

export type StoredKey = Key<Id>;
export type StoredRow = Values & StoredKey;
export type AnyTableOptions = TableOptions<Values, string, string, IdKind>;

const LAYOUT = Symbol('layout');
const RESERVED = ['id', 'version'];

export const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;
export const literal = (value: unknown): string => formatSql('$1', [value]);
/** Rows as a table to join. Without the limit PostgreSQL expects a hundred, and reads the whole of a small table to find one. */
export const givenRows = (json: string, columns: string, count: number): string =>
  `(select * from json_to_recordset(${literal(json)}) as given (${columns}) limit ${count})`;
const textOf = (value: unknown): string => (value === undefined || typeof value === 'object' ? '' : String(value));
const snakeCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

export const withLayout = <Holder extends object>(holder: Holder, layout: Layout): Holder => ({
  ...holder,
  [LAYOUT]: layout,
});

export const heldLayout = (holder: object | undefined): Layout | undefined =>
  (holder as { [LAYOUT]?: Layout } | undefined)?.[LAYOUT];

export function layoutOf(table: AnyTable): Layout {
  const layout = heldLayout(table);
  if (!layout) throw new TypeError('Expected the result of table()');
  return layout;
}

export const referringTo = (layout: Layout, field: Field): Field =>
  withLayout({ ...field, schema: { type: layout.ids.jsonType }, exact: layout.ids === IDS.text }, layout);

/** The table whose rows a field offers. */
export const parentOf = (field: Field | undefined): Layout | undefined => heldLayout(field);

/** For many rows at once: a reference is a plain id, left to its foreign key rather than looked for in a list. */
export const inBulk = memo((form: Form): Form => {
  const fields = Object.entries(form.fields).map(([name, field]) => {
    const parse = parentOf(field)?.ids === IDS.integer ? integer().parse : String;
    return [name, parentOf(field) ? { ...field, options: undefined, parse } : field];
  });
  return { ...form, fields: Object.fromEntries(fields) };
});

export function cellUnder(field: Field): Cell {
  const parent = parentOf(field);
  return parent && !field.multiple ? { select: (column) => selectId(parent.ids, column) } : cellOf(field);
}

/** How a table's fields map to SQL. Every name in a statement comes from here, and so from the declaration. */
export class Layout {
  readonly options: AnyTableOptions;
  readonly fields: Fields;
  /** The table's quoted name. */
  readonly sql: string;
  readonly label: readonly string[];
  readonly searched: readonly string[];
  readonly ids: Ids;
  readonly versioned: boolean | 'by-content';
  /** The select lists of a row's id and version, and of a whole row, which `read` must then finish. */
  readonly keySelection: string;
  readonly selection: string;
  readonly bulkForm: Form;
  readonly #readers: (readonly [name: string, read: (text: string) => unknown])[];

  constructor(options: AnyTableOptions) {
    const { name, form, key, id = 'integer', columns = {}, versioned = true } = options;
    if (!own(IDS, id))
      throw new TypeError(`"${name}" cannot have ids of the kind "${id}". ${suggest(id, Object.keys(IDS))}`);
    if (typeof versioned === 'string' && versioned !== 'by-content')
      throw new TypeError(`"versioned" of "${name}" must be true, false or 'by-content'`);
    this.ids = IDS[id];
    this.versioned = versioned;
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
    const cells = Object.entries(form.fields).map(([each, field]) => ({ each, ...cellUnder(field) }));
    this.keySelection = `${selectId(this.ids, this.sqlOf('id'))} as id, ${this.#versionSql()} as version`;
    const selected = cells.map(({ each, select }) => `${select(this.sqlOf(each))} as ${quote(each)}`);
    this.selection = [this.keySelection, ...selected].join(', ');
    this.#readers = cells.flatMap(({ each, read }) => (read ? [[each, read] as const] : []));
    this.bulkForm = inBulk(form);
  }

  #versionSql(): string {
    if (this.versioned !== 'by-content') return this.versioned ? `${this.sql}.version` : '1';
    const columns = Object.keys(this.fields).map((name) => this.sqlOf(name));
    // As much of a digest as a JavaScript number holds. It is no secret, and only has to change with the values.
    const digest = `encode(sha256(convert_to(to_json(row(${columns.join(', ')}))::text, 'UTF8')), 'hex')`;
    return `('x' || left(${digest}, 13))::bit(52)::bigint`;
  }

  /** Turns rows of `selection` into their fields' values, in place. */
  read<Found extends Values>(rows: Found[]): Found[] {
    for (const [name, read] of this.#readers)
      for (const row of rows as Values[]) if (typeof row[name] === 'string') row[name] = read(row[name]);
    return rows;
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
    let label = '';
    for (const name of this.label) {
      const text = textOf(row[name]);
      if (text) label = label ? `${label} ${text}` : text;
    }
    return label || textOf(row.id);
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
}

/** Whether two values of a field are the same once stored. */
export function isSame(field: Field, one: unknown, other: unknown): boolean {
  if ((one ?? null) === (other ?? null)) return true;
  if (one === undefined || one === null || other === undefined || other === null) return false;
  const areDecimals = kindOf(field) === 'decimal' && [one, other].every((each) => /^-?\d+(\.\d+)?$/.test(String(each)));
  if (areDecimals && !field.multiple) return compareDecimals(String(one), String(other)) === 0;
  return JSON.stringify(writeField('', field, one)) === JSON.stringify(writeField('', field, other));
}
