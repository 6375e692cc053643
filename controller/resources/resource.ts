import { form } from '../forms/form.ts';
import { type ActionDeclaration, type Flow, listOf, type StateDeclaration } from '../machine/declarations.ts';
import { idField } from '../repository/ids.ts';
import { layoutOf, withLayout } from '../repository/layout.ts';
import { resourceActions } from './actions.ts';
import { apiEditor } from './api-editor.ts';
import { formOf, OPTIONS, type ResourceOptions } from './options.ts';
import { resourceScreens } from './screens.ts';
import { searchOf } from './search.ts';
import { skippedByApi } from './warnings.ts';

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
export function resource<Values, Computed extends string, Condition extends string, RowId = number>(
  declared: ResourceOptions<Values, Computed, Condition, RowId>,
): Flow<'get:init'> {
  const options = declared as unknown as ResourceOptions;
  const { table, api, journal } = options;
  const rightTo = (verb: 'view' | 'add' | 'update' | 'delete'): readonly string[] =>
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
  const layout = layoutOf(table);
  const key = form({ id: idField(layout.ids) });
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
  const related = typeof api === 'object' ? api.with : {};
  const forms = { new: formOf(options, 'new'), edit: formOf(options, 'edit') };
  const flow: Flow<'get:init'> = {
    kind: 'flow',
    right: rights.view,
    journal,
    entry: ['get:init'],
    stockTexts: ['handrail.resource'],
    api: api
      ? { table, related, forms, editor: apiEditor(options), search: search.form, queryOf: search.queryOf }
      : undefined,
    warnings: api ? skippedByApi(options, graph) : [],
    ...graph,
  };
  return withLayout({ ...flow, [OPTIONS]: options }, layout);
}
