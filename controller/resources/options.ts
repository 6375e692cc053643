import type { Context } from '../context/context.ts';
import type { Form } from '../forms/form.ts';
import type { ActionDeclaration, Flow, Rights, StateDeclaration } from '../machine/declarations.ts';
import type { Id, Related, Row, Table } from '../repository/types.ts';

type ResourceAction =
  'get:init' | 'get:add' | 'get:edit' | 'get:delete' | 'get:export' | 'post:create' | 'post:update' | 'post:delete';
type ResourceState = 'list' | 'new' | 'edit' | 'conflict' | 'confirm-delete';
/** The resource's own names, or new ones. */
type Overrides<Own extends string, Declaration> = { readonly [Name in Own | (string & {})]?: Declaration };

export interface ResourceOptions<
  Values = Record<string, unknown>,
  Computed extends string = string,
  Condition extends string = string,
  RowId = Id,
> {
  table: Table<Values, Computed, Condition, RowId>;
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
  /** Forms with other fields than the table's. `load` gives the values of extra ones, and `afterSave` stores them. */
  forms?: { new?: Form; edit?: Form };
  /** More for the pages of one row. Its members join the row. */
  load?(context: Context, row: NoInfer<Row<Values, RowId>>): object | Promise<object>;
  /** Runs for each row that a page, the API or an import saves. `input` has every field of the page's form. */
  afterSave?(context: Context, id: NoInfer<RowId>, input: Readonly<Record<string, unknown>>): unknown;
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

export const formOf = ({ forms, table }: ResourceOptions, page: 'new' | 'edit'): Form<Record<string, unknown>> =>
  (forms?.[page] ?? table.form) as Form<Record<string, unknown>>;

/** Under this key a flow that `resource()` made holds its options, and so does any copy of that flow. */
export const OPTIONS = Symbol('resource');

export const optionsOf = (flow: Flow): ResourceOptions | undefined =>
  (flow as { [OPTIONS]?: ResourceOptions })[OPTIONS];
