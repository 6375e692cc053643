import { typed } from '../common/typed.ts';
import type { Db } from '../database/db.ts';
import { own, type Values } from '../forms/field.ts';
import { isResult, outcome } from '../machine/results.ts';
import { type Screen, type StateContext, state, withRefuge } from '../machine/state.ts';
import { type Layout, layoutOf, parentOf, type StoredRow } from '../repository/layout.ts';
import { nearestPage } from '../repository/paging.ts';
import { dependentsOf, rowById, rowsById } from '../repository/reading.ts';
import type { Id } from '../repository/types.ts';
import { isNumeric } from '../sheets/column.ts';
import type { ResourceOptions } from './options.ts';
import type { Search } from './search.ts';
import { asShown, formatsOf, hasTypedText } from './shown.ts';

export const GONE = outcome('gone', { warning: '.gone' });

/** Not the application's own edit view, which counts on a row. */
const DELETED = { view: 'handrail/resource/deleted', title: '.not-saved', isNeeded: hasTypedText };

/** Each row with its references' labels under `labels`, in one query for each reference. */
async function withLabels(db: Db, layout: Layout, rows: StoredRow[], names: readonly string[]): Promise<Values[]> {
  const labelled = rows.map((row) => ({
    ...row,
    labels: {} as Values,
    rowKey: row[layout.options.key ?? 'id'],
    rowName: layout.labelOf(row),
  }));
  for (const name of names) {
    const parent = parentOf(layout.fields[name]);
    if (!parent) continue;
    const parents = await rowsById(db, parent, [...new Set(rows.map((row) => row[name]))]);
    for (const [index, { labels }] of labelled.entries()) {
      const found = parents.get(rows[index]?.[name] as Id);
      labels[name] = found && parent.labelOf(found);
    }
  }
  return labelled;
}

export function resourceScreens(
  options: ResourceOptions,
  search: Search,
): Record<'list' | 'new' | 'edit' | 'conflict' | 'deletion', Screen> {
  const layout = layoutOf(options.table);
  const viewOf = (name: keyof NonNullable<ResourceOptions['views']>): string =>
    options.views?.[name] ?? `handrail/resource/${name}`;
  const describe = (name: string): object => {
    const field = own(layout.fields, name);
    const isReference = Boolean(parentOf(field));
    const length = Number(field?.schema.maxLength ?? (isReference ? 50 : 0));
    const width = length > 50 ? 'long' : length > 30 && 'text';
    return {
      name,
      field,
      isReference,
      custom: true,
      class: width,
      numeric: !field || (!isReference && isNumeric(field)),
      sortable: search.sortable.includes(name),
    };
  };

  async function loadRow(context: StateContext<{ id: Id }>): Promise<{ row: StoredRow; name: string } | typeof GONE> {
    const row = await rowById(context.db, layout, context.params.id);
    return row ? { row: { ...row, ...(await options.load?.(context, row)) }, name: layout.labelOf(row) } : GONE;
  }
  const ofRow = { params: typed<{ id: Id }>(), outcomes: ['gone'] } as const;
  const editor = (name: 'edit' | 'conflict'): Screen =>
    state({
      ...ofRow,
      view: viewOf(name),
      async load(context) {
        const loaded = await loadRow(context);
        return isResult(loaded) ? loaded : { ...loaded, asShown: asShown(options, loaded.row, formatsOf(context)) };
      },
      remember: (model) => ({ shown: model.asShown }),
      title: (model) => [`.titles.${name}`, { name: model.name }],
    });

  return {
    list: state({
      view: viewOf('list'),
      params: typed<Values>(),
      async load({ db, params }) {
        const found = await nearestPage(db, layout, search.queryOf(params));
        const chosen = (params.columns as string[] | undefined) ?? search.shown;
        const columns = search.columns.filter((name, index) => index === 0 || chosen.includes(name));
        const active = search.filters.filter(
          ({ control }) => params[control] !== undefined && params[control] !== false,
        );
        return {
          found: { ...found, rows: await withLabels(db, layout, found.rows, columns) },
          columns: columns.map(describe),
          search: {
            hasText: 'q' in search.form.fields,
            hasColumns: 'columns' in search.form.fields,
            filters: search.filters,
            isFiltered: active.length > 0,
            isNarrowed: active.length > 0 || Boolean(params.q),
          },
        };
      },
    }),
    new: state({ view: viewOf('new') }),
    edit: withRefuge(editor('edit'), DELETED),
    conflict: withRefuge(editor('conflict'), DELETED),
    deletion: state({
      ...ofRow,
      view: viewOf('confirm-delete'),
      async load(context) {
        const loaded = await loadRow(context);
        if (isResult(loaded)) return loaded;
        const [row] = await withLabels(context.db, layout, [loaded.row], search.shown);
        const columns = search.shown.filter((name) => name in layout.fields).map(describe);
        return { name: loaded.name, row, columns, dependents: await dependentsOf(context.db, layout, loaded.row.id) };
      },
      title: ({ name }) => ['.titles.confirm-delete', { name }],
    }),
  };
}
