import type { Flat, Nothing, ValueOf } from '../common/typed.ts';
import type { Context } from '../context/context.ts';
import type { Db } from '../database/db.ts';
import type { Field, Form, Maybe } from '../forms/field.ts';
import type { Message } from '../i18n/catalogue.ts';

export type IdKind = 'integer' | 'bigint' | 'uuid' | 'text';
export type Id = number | string;
export type IdFor<Kind extends IdKind> = Kind extends 'integer' ? number : string;

/** A message that refuses, or nothing if all is well. */
export type Verdict = Message | undefined | false | Promise<Message | undefined | false>;

/** Who deletes. Code that gives `remove` only a `db` is no user, and has no right. */
export type Deleter = Pick<Context, 'db' | 'user' | 'can'>;

/** Asked for each row before it is written, whether a page, the API, an import or your own code writes it. */
export interface TableRules<Values, RowId = number> {
  /** `row` is as it would be saved. `stored` is as it is now, unless it is new. */
  save?(row: Omit<Row<Values>, keyof Key>, context: Context & { stored: Row<Values, RowId> | undefined }): Verdict;
  delete?(row: Row<Values, RowId>, context: Deleter): Verdict;
}

export interface TableOptions<
  Values,
  Computed extends string = string,
  Condition extends string = string,
  Kind extends IdKind = 'integer',
> {
  /** In SQL, with its schema if that is not on the search path. */
  name: string;
  /** A field for each column that is read and written. A required field's column must be `not null`. */
  form: Form<Values>;
  /** The type of the id's column. Ids are numbers for `integer`, the default, and strings for the others. */
  id?: Kind;
  /** The columns that are not their field's name in snake case. A choice from another table is `FIELD_id`. */
  columns?: { readonly [Name in keyof NoInfer<Values> | 'id']?: string };
  /** The text field that names a row: unique, whatever its case. */
  key?: keyof NoInfer<Values> & string;
  /** The fields that people know a row by. It defaults to the key. */
  label?: readonly (keyof NoInfer<Values> & string)[];
  /** The fields that `search` looks in. It defaults to the label. */
  search?: readonly (keyof NoInfer<Values> & string)[];
  /** SQL expressions that `list` adds to each row. */
  computed?: Readonly<Record<Computed, string>>;
  /** SQL conditions that `where` can name. */
  conditions?: Readonly<Record<Condition, string>>;
  /** For a table with no `version` column: `'by-content'` takes a row's version from its values, and `false` only reads. */
  versioned?: boolean | 'by-content';
  rules?: NoInfer<TableRules<Values, IdFor<Kind>>>;
}

export interface Key<RowId = number> {
  id: RowId;
  version: number;
}

/** A row as it is read: what a form leaves `undefined` is `null`. */
export type Row<Values, RowId = number> = Flat<
  Key<RowId> & {
    [Name in keyof Values]-?: Exclude<Values[Name], undefined> | (undefined extends Values[Name] ? null : never);
  }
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

type IdIn<Other> = Other extends { add(...given: never): Promise<Key<infer RowId>> } ? RowId : number;

export type RowWith<Values, With, RowId = number> = Flat<
  Omit<Row<Values, RowId>, keyof With> & {
    -readonly [Name in keyof With]: Name extends keyof Values
      ? Row<InputOf<With[Name]>, IdIn<With[Name]>> | (undefined extends Values[Name] ? null : never)
      : Row<InputOf<With[Name]>, IdIn<With[Name]>>[];
  }
>;

type Changes<Values> = { [Name in keyof Values]?: Values[Name] | null };

/** A new row, or a stored row's id and version with the fields that change. */
export type ToSave<Values, With = Nothing, RowId = number> = (
  | (Changes<Values> & { id?: undefined; version?: undefined })
  | (Changes<Values> & Key<RowId>)
) & { [Name in keyof With]?: readonly ToSave<InputOf<With[Name]>, Nothing, IdIn<With[Name]>>[] };

export type Saved<With = Nothing, RowId = number> = Flat<
  Key<RowId> & { -readonly [Name in keyof With]?: Key<IdIn<With[Name]>>[] }
>;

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
export interface Table<Values, Computed extends string = never, Condition extends string = never, RowId = number>
  extends AnyTable {
  readonly form: Form<Values, { readonly [Name in keyof Values]-?: Field<Values[Name]> }>;
  one<With extends Related = Nothing>(
    db: Db,
    id: RowId,
    options?: Options<With>,
  ): Promise<RowWith<Values, NoInfer<With>, RowId> | undefined>;
  /** The rows with these ids, in their order. */
  find<With extends Related = Nothing>(
    db: Db,
    ids: readonly RowId[],
    options?: Options<With>,
  ): Promise<RowWith<Values, NoInfer<With>, RowId>[]>;
  /** The rows with these keys, in their order. */
  named<With extends Related = Nothing>(
    db: Db,
    names: readonly string[],
    options?: Options<With>,
  ): Promise<RowWith<Values, NoInfer<With>, RowId>[]>;
  oneNamed<With extends Related = Nothing>(
    db: Db,
    name: string,
    options?: Options<With>,
  ): Promise<RowWith<Values, NoInfer<With>, RowId> | undefined>;
  list<With extends Related = Nothing>(
    db: Db,
    query?: ListQuery<Values, Computed, Condition> & Options<With>,
  ): Promise<Paged<RowWith<Values, NoInfer<With>, RowId> & Record<Computed, unknown>>>;
  /** Checks the rows against the form, then inserts and updates them all or none. `with` names the tables that refer here. */
  save<With extends Related = Nothing>(
    context: Context,
    rows: readonly NoInfer<ToSave<Values, With, RowId>>[],
    options?: Options<With>,
  ): Promise<Saved<NoInfer<With>, RowId>[]>;
  /** Saves one new row. */
  add(context: Context, row: Values): Promise<Key<RowId>>;
  /** Deletes them all or none. A row given with its version must not have changed. The table's rule knows the user only from a context. */
  remove(context: Context | Db, rows: readonly { id: RowId; version?: number }[]): Promise<void>;
  /** A field that offers this table's rows by their label, and gives an id. */
  choice<Optional extends boolean = false>(options?: { optional?: Optional }): Field<Maybe<RowId, NoInfer<Optional>>>;
  /** Like `choice`, for a table too long to list: a row is found by typing its label. Not for a table's own form. */
  lookup<Optional extends boolean = false>(options?: {
    optional?: Optional;
  }): Field<Maybe<{ value: RowId; label: string }, NoInfer<Optional>>>;
}
