// The SQL that writes rows. PostgreSQL converts each value from JSON to its column's type, so the catalogue is
// read only for the few writes that depend on it.

import type { Context } from '../context/context.ts';
import { DatabaseError } from '../database/errors.ts';
import { timeZoneOf } from '../forms/date-time-field.ts';
import { parseExactJson, writeExactJson } from '../forms/exact-json.ts';
import type { Field, Values } from '../forms/field.ts';
import { startOfDay } from '../forms/instants.ts';
import { type Column, type Columns, columnsOf } from './columns.ts';
import { givenRows, type Layout, literal, quote, type StoredKey, type StoredRow } from './layout.ts';
import { NOT_NULL } from './refusals.ts';

export interface Change {
  /** By field. The columns of those that are not here are left alone, or in a new row get their defaults. */
  values: Values;
  /** The locked row that changes. Without one, a row is added. */
  stored?: StoredRow | undefined;
}

const looksLikeJson = (field: Field, value: unknown): value is string =>
  typeof value === 'string' && !field.json && /^[[{]/.test(value);

export class Statements {
  readonly #context: Context;
  readonly #layout: Layout;
  #columns: Columns | undefined;

  constructor(context: Context, layout: Layout) {
    this.#context = context;
    this.#layout = layout;
  }

  /** Rows are inserted, and returned, in the order given. */
  async insert(changes: readonly Change[]): Promise<StoredKey[]> {
    const { fields, sql, keySelection } = this.#layout;
    const given = this.#fieldsIn(changes);
    const absent = Object.keys(fields).filter((name) => !given.includes(name) && fields[name]?.empty !== undefined);
    if (absent.length > 0) await this.#readColumns();
    // A column's own default comes before its field's.
    const filled = absent.filter((name) => this.#columnOf(name)?.default === null);
    const defaults = Object.fromEntries(filled.map((name) => [name, fields[name]?.empty]));
    const rows = filled.length > 0 ? changes.map(({ values }) => ({ values: { ...defaults, ...values } })) : changes;
    const names = [...given, ...filled];
    return this.#run(rows, names, (records) => {
      const json = literal(writeExactJson(records));
      const types = names.map((name) => `${this.#quoted(name)} ${this.#columnOf(name)?.type ?? 'text'}`);
      const from =
        names.length === 0
          ? `generate_series(1, ${records.length})`
          : this.#columns
            ? `json_to_recordset(${json}) as given (${types.join(', ')})`
            : `json_populate_recordset(null::${sql}, ${json}) as given`;
      return `insert into ${sql} ${names.length > 0 ? `(${names.map((name) => this.#quoted(name)).join(', ')})` : ''}
        select ${names.map((name) => this.#valueOf(name)).join(', ')} from ${from} returning ${keySelection}`;
    });
  }

  /** Each row's changes are laid over it inside the database, so its other values never leave it. */
  async update(changes: readonly Change[]): Promise<StoredKey[]> {
    const layout = this.#layout;
    const names = this.#fieldsIn(changes);
    const nextVersion = layout.versioned === true && `version = ${layout.sql}.version + 1`;
    const keys = changes.map(({ stored }) => ({ id: stored?.id, version: stored?.version }) as StoredKey);
    if (names.length === 0 && !nextVersion) return keys;
    const updated = await this.#run<StoredKey & { _place: number }>(changes, names, (records) => {
      const rows = records.map((record, place) => ({ place, id: keys[place]?.id, record }));
      const values = `(${names.map((name) => this.#quoted(name)).join(', ')}) = (
        select ${names.map((name) => this.#valueOf(name)).join(', ')}
        from json_populate_record(${layout.sql}.*, _change.record) as given)`;
      return `update ${layout.sql} set ${[names.length > 0 && values, nextVersion].filter(Boolean).join(', ')}
        from ${givenRows(writeExactJson(rows), `place integer, id ${layout.ids.sqlType}, record json`, rows.length)} as _change
        where ${layout.sqlOf('id')} = _change.id returning _change.place as _place, ${layout.keySelection}`;
    });
    for (const { _place, ...key } of updated) keys[_place] = key;
    return keys;
  }

  async #run<Returned = StoredKey>(
    changes: readonly Change[],
    names: readonly string[],
    statement: (records: Values[]) => string,
  ): Promise<Returned[]> {
    const dependsOnType = (name: string): boolean => {
      const field = this.#layout.fields[name] as Field;
      return field.display === 'date' || changes.some(({ values }) => looksLikeJson(field, values[name]));
    };
    if (!this.#columns && names.some(dependsOnType)) await this.#readColumns();
    const attempt = (): Promise<Returned[]> => this.#context.db.any(statement(this.#recordsOf(changes, names)));
    try {
      return await attempt();
    } catch (error) {
      // The column may have a default for a field that was left blank.
      if (this.#columns || !(error instanceof DatabaseError) || error.code !== NOT_NULL) throw error;
      await this.#readColumns();
      return attempt();
    }
  }

  #recordsOf(changes: readonly Change[], names: readonly string[]): Values[] {
    const cells = names.map((name) => [name, this.#layout.columnOf(name), this.#converterOf(name)] as const);
    return changes.map(({ values }) => {
      const record: Values = {};
      for (const [name, column, convert] of cells) if (name in values) record[column] = convert(values[name] ?? null);
      return record;
    });
  }

  #converterOf(name: string): (value: unknown) => unknown {
    const field = this.#layout.fields[name] as Field;
    const type = this.#columnOf(name)?.typeName;
    if (type === 'json' || type === 'jsonb')
      return (value) => (looksLikeJson(field, value) ? (parseExactJson(value) ?? value) : value);
    if (type === 'timestamptz' && field.display === 'date')
      return (day) => day && startOfDay(String(day), timeZoneOf(this.#context));
    return (value) => value;
  }

  #valueOf(name: string): string {
    const column = this.#columnOf(name);
    const given = `given.${this.#quoted(name)}`;
    return column?.notNull && column.default ? `coalesce(${given}, (${column.default})::${column.type})` : given;
  }

  #fieldsIn(changes: readonly Change[]): string[] {
    return Object.keys(this.#layout.fields).filter((name) => changes.some(({ values }) => name in values));
  }

  async #readColumns(): Promise<void> {
    this.#columns ??= await columnsOf(this.#context.db, this.#layout);
  }

  #columnOf(name: string): Column | undefined {
    return this.#columns?.get(this.#layout.columnOf(name));
  }

  #quoted(name: string): string {
    return quote(this.#layout.columnOf(name));
  }
}
