import type { Context } from '../context/context.ts';
import { type Form, form } from '../forms/form.ts';
import { integer } from '../forms/number-fields.ts';
import {
  type ActionDeclaration,
  type Flow,
  listOf,
  type Rights,
  type ServedTable,
  type StateDeclaration,
} from '../machine/declarations.ts';
import type { Related, Row, Table } from '../repository/table.ts';
import { resourceActions } from './actions.ts';
import { resourceScreens } from './screens.ts';
import { searchOf } from './search.ts';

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

function overlay<Declaration>(
  own: Record<string, Declaration>,
  changes: Readonly<Record<string, Declaration | undefined>> = {},
): Record<string, Declaration> {
  const names = Object.keys({ ...own, ...changes });
  return Object.fromEntries(names.map((name) => [name, { ...own[name], ...changes[name] } as Declaration]));
}

/**
 * An ordinary flow that lists, adds, edits and deletes the rows of a table.
 *
 * @example
 * flows: { people: resource({ table: people, filters: ['married'] }) }
 */
export function resource<Values, Computed extends string, Condition extends string>(
  declared: ResourceOptions<Values, Computed, Condition>,
): Flow<'get:init'> {
  const options = declared as unknown as ResourceOptions;
  const { table, api, journal } = options;
  const rightTo = (verb: keyof ServedTable['rights']): readonly string[] =>
    listOf(typeof options.rights === 'string' ? `${options.rights}.${verb}` : options.rights?.[verb]);
  const rights = {
    view: [...listOf(options.right), ...rightTo('view')],
    add: rightTo('add'),
    update: rightTo('update'),
    delete: rightTo('delete'),
  };
  const search = searchOf(options);
  const screens = resourceScreens(options, search);
  const run = resourceActions(options, search);
  const key = form({ id: integer({ max: Number.MAX_SAFE_INTEGER }) });
  const gone = { gone: 'list' };

  // biome-ignore format: the machine reads as a table
  const actions: Record<string, ActionDeclaration> = {
    'get:init':    { form: search.form, to: 'list' },
    'get:add':     {                    to: 'new' },
    'get:edit':    { form: key,         to: 'edit' },
    'get:delete':  { form: key,         to: 'confirm-delete' },
    'post:create': { run: run.create,   to: 'list' },
    'post:update': { run: run.update,   to: { saved: 'list', stale: 'conflict', gone: 'list' } },
    'post:delete': { run: run.remove,   to: { deleted: 'list', gone: 'list' } },
    ...(options.export && { 'get:export': { run: run.export } }),
  };
  // biome-ignore format: the machine reads as a table
  const states: Record<string, StateDeclaration> = {
    list:             { show: screens.list,     allow: ['get:add', 'get:edit', 'get:delete', ...(options.export ? ['get:export'] : [])] },
    new:              { show: screens.new,      allow: ['post:create'], right: rights.add },
    edit:             { show: screens.edit,     allow: ['post:update'], right: rights.update, to: gone },
    conflict:         { show: screens.conflict, allow: ['post:update'], right: rights.update, to: gone },
    'confirm-delete': { show: screens.deletion, allow: ['post:delete'], right: rights.delete, to: gone },
  };

  const graph = { actions: overlay(actions, options.actions), states: overlay(states, options.states) };
  // Whatever right is laid over a page holds for the API too.
  const guarding = (state: string, action: string): string[] => [
    ...listOf(graph.states[state]?.right),
    ...listOf(graph.actions[action]?.right),
  ];
  const served = {
    view: [...rights.view, ...guarding('list', 'get:init')],
    add: guarding('new', 'post:create'),
    update: guarding('edit', 'post:update'),
    delete: guarding('confirm-delete', 'post:delete'),
  };
  const related = typeof api === 'object' ? api.with : {};
  return {
    kind: 'flow',
    right: rights.view,
    journal,
    entry: ['get:init'],
    stockTexts: ['handrail.resource'],
    api: api ? { table, related, rights: served, search: search.form, queryOf: search.queryOf } : undefined,
    ...graph,
  };
}
