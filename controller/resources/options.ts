import type { Context } from '../context/context.ts';
import type { Form } from '../forms/form.ts';
import type { ActionDeclaration, Rights, StateDeclaration } from '../machine/declarations.ts';
import type { Related, Row, Table } from '../repository/types.ts';

type ResourceAction =
  'get:init' | 'get:add' | 'get:edit' | 'get:delete' | 'get:export' | 'post:create' | 'post:update' | 'post:delete';
type ResourceState = 'list' | 'new' | 'edit' | 'conflict' | 'confirm-delete';
/** The resource's own names, or new ones. */
type Overrides<Own extends string, Declaration> = { readonly [Name in Own | (string & {})]?: Declaration };

export interface ResourceOptions<
  Values = Record<string, unknown>,
  Computed extends string = string,
  Condition extends string = string,
> {
  table: Table<Values, Computed, Condition>;
  /** `'articles'` asks for `articles.view`, `articles.add`, `articles.update` and `articles.delete`. */
  rights?: string | { readonly [Verb in 'view' | 'add' | 'update' | 'delete']?: Rights };
  /** For the whole of it. */
  right?: Rights;
  /** The list's columns. It defaults to every field that fits on a line. */
  columns?: readonly NoInfer<(keyof Values & string) | Computed>[];
  /** Columns that visitors can add. With any, they choose the columns. */
  moreColumns?: readonly NoInfer<(keyof Values & string) | Computed>[];
  /** A number or a date gives a range, a choice gives one value, and a condition gives a tick. */
  filters?: readonly NoInfer<(keyof Values & string) | Condition>[];
  /** Fields that change by themselves, such as a stock. That is no conflict unless the editor has changed them too. */
  moving?: readonly NoInfer<keyof Values & string>[];
  /** Forms with more fields than the table's. `load` gives their values, and `afterSave` stores them. */
  forms?: { new?: Form; edit?: Form };
  /** More for the pages of one row. Its members join the row. */
  load?(context: Context, row: NoInfer<Row<Values>>): object | Promise<object>;
  afterSave?(context: Context, id: number, input: Readonly<Record<string, unknown>>): unknown;
  /** Offers the filtered list as CSV and XLSX. */
  export?: boolean;
  /** Serves it under `/api`, with the related tables that a program may ask for. */
  api?: boolean | { with: Related };
  journal?: boolean;
  views?: { readonly [Name in ResourceState]?: string };
  /** Laid over the resource's own declarations, key by key. */
  actions?: Overrides<ResourceAction, ActionDeclaration>;
  states?: Overrides<ResourceState, StateDeclaration>;
}
