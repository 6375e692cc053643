import type { Flat, Nothing, ValueOf } from '../common/typed.ts';
import type { Context } from '../context/context.ts';
import type { Db } from '../database/db.ts';
import type { Field, Form, Maybe } from '../forms/field.ts';

export interface TableOptions<Values, Computed extends string = string, Condition extends string = string> {
  /** In SQL, with its schema if that is not on the search path. */
  name: string;
  /** A field for each column that is read and written. A required field's column must be `not null`. */
  form: Form<Values>;
  /** The columns that are not their field's name in snake case. A choice from another table is `FIELD_id`. */
  columns?: { readonly [Name in keyof NoInfer<Values> | 'id']?: string };
  /** The text field that names a row: unique, whatever its case. */
  key?: keyof NoInfer<Values> & string;
  /** The fields that people know a row by. It defaults to the key. */
  label?: readonly (keyof NoInfer<Values> & string)[];
  /** The text fields that `search` looks in. It defaults to the label. */
  search?: readonly (keyof NoInfer<Values> & string)[];
  /** SQL expressions that `list` adds to each row. */
  computed?: Readonly<Record<Computed, string>>;
  /** SQL conditions that `where` can name. */
  conditions?: Readonly<Record<Condition, string>>;
  /** `false` for a table with no `version` column, which can then only be read. */
  versioned?: boolean;
}

export interface Key {
  id: number;
  version: number;
}

/** A row as it is read: what a form leaves `undefined` is `null`. */
export type Row<Values> = Flat<
  Key & { [Name in keyof Values]-?: Exclude<Values[Name], undefined> | (undefined extends Values[Name] ? null : never) }
>;

/** A table as the framework handles it, whatever its columns. */
export interface AnyTable {
  readonly kind: 'table';
  readonly name: string;
  readonly form: Form;
}

/** Tables by the name that their rows get: a field that refers to the table, or any name for a table that refers here. */
export type Related = Readonly<Record<string, AnyTable>>;

type InputOf<Other> = Other extends { form: infer Declared } ? ValueOf<Declared> : never;

export type RowWith<Values, With> = Flat<
  Omit<Row<Values>, keyof With> & {
    -readonly [Name in keyof With]: Name extends keyof Values
      ? Row<InputOf<With[Name]>> | (undefined extends Values[Name] ? null : never)
      : Row<InputOf<With[Name]>>[];
  }
>;

type Changes<Values> = { [Name in keyof Values]?: Values[Name] | null };

/** A new row, or a stored row's id and version with the fields that change. */
export type ToSave<Values, With = Nothing> = (
  | (Changes<Values> & { id?: undefined; version?: undefined })
  | (Changes<Values> & Key)
) & { [Name in keyof With]?: readonly ToSave<InputOf<With[Name]>>[] };

export type Saved<With = Nothing> = Flat<Key & { -readonly [Name in keyof With]?: Key[] }>;

/** A value, one of several, `null` for none, or an inclusive range. */
export type Test<Value> = Value | readonly Value[] | null | { min?: Value | undefined; max?: Value | undefined };

export interface ListQuery<
  Values = Record<string, unknown>,
  Computed extends string = never,
  Condition extends string = never,
> {
  /** Every word must be in one of the searched fields, whatever the case and the accents. */
  search?: string | undefined;
  where?: { [Name in keyof Values]?: Test<NonNullable<Values[Name]>> | undefined } & {
    [Name in Condition]?: boolean | undefined;
  };
  sort?: (keyof Values & string) | Computed | 'id' | undefined;
  direction?: 'asc' | 'desc' | undefined;
  /** The `next`, `previous` or `last` of another page, or a page's number. One that is not there gives the nearest. */
  page?: string | undefined;
  size?: number | undefined;
}

export interface Paged<Item> {
  rows: Item[];
  /** Counting stops at 10,000, so that it takes no longer in a larger table. */
  count: number;
  hasMore: boolean;
  /** From 1. Unknown when counted back from the end of more rows than were counted. */
  number: number | undefined;
  pages: number | undefined;
  previous: string | undefined;
  next: string | undefined;
  last: string | undefined;
}

export interface Options<With> {
  with?: With;
}

/** Reads and writes the rows of one table. Its failures are `RowsError`s, which name the items at fault. */
export interface Table<Values, Computed extends string = never, Condition extends string = never> extends AnyTable {
  readonly form: Form<Values, { readonly [Name in keyof Values]-?: Field<Values[Name]> }>;
  one<With extends Related = Nothing>(
    db: Db,
    id: number,
    options?: Options<With>,
  ): Promise<RowWith<Values, NoInfer<With>> | undefined>;
  /** The rows with these ids, in their order. */
  find<With extends Related = Nothing>(
    db: Db,
    ids: readonly number[],
    options?: Options<With>,
  ): Promise<RowWith<Values, NoInfer<With>>[]>;
  /** The rows with these keys, in their order. */
  named<With extends Related = Nothing>(
    db: Db,
    names: readonly string[],
    options?: Options<With>,
  ): Promise<RowWith<Values, NoInfer<With>>[]>;
  oneNamed<With extends Related = Nothing>(
    db: Db,
    name: string,
    options?: Options<With>,
  ): Promise<RowWith<Values, NoInfer<With>> | undefined>;
  list<With extends Related = Nothing>(
    db: Db,
    query?: ListQuery<Values, Computed, Condition> & Options<With>,
  ): Promise<Paged<RowWith<Values, NoInfer<With>> & Record<Computed, unknown>>>;
  /** Checks the rows against the form, then inserts and updates them all or none. `with` names the tables that refer here. */
  save<With extends Related = Nothing>(
    context: Context,
    rows: readonly NoInfer<ToSave<Values, With>>[],
    options?: Options<With>,
  ): Promise<Saved<NoInfer<With>>[]>;
  /** Saves one new row. */
  add(context: Context, row: Values): Promise<Key>;
  /** Deletes them all or none. A row given with its version must not have changed. */
  remove(db: Db, rows: readonly { id: number; version?: number }[]): Promise<void>;
  /** A field that offers this table's rows by their label, and gives an id. */
  choice<Optional extends boolean = false>(options?: { optional?: Optional }): Field<Maybe<number, NoInfer<Optional>>>;
  /** Like `choice`, for a table too long to list: a row is found by typing its label. Not for a table's own form. */
  lookup<Optional extends boolean = false>(options?: {
    optional?: Optional;
  }): Field<Maybe<{ value: number; label: string }, NoInfer<Optional>>>;
}
