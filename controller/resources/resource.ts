import { form } from '../forms/form.ts';
import { integer } from '../forms/number-fields.ts';
import {
  type ActionDeclaration,
  type Flow,
  listOf,
  type ServedTable,
  type StateDeclaration,
} from '../machine/declarations.ts';
import { resourceActions } from './actions.ts';
import type { ResourceOptions } from './options.ts';
import { resourceScreens } from './screens.ts';
import { searchOf } from './search.ts';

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
