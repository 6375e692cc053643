import { typed } from '../common/typed.ts';
import { own, type Values } from '../forms/field.ts';
import { isResult, outcome } from '../machine/results.ts';
import { type Screen, type StateContext, state, withRefuge } from '../machine/state.ts';
import { labelFromParts, labelPartsSql } from '../repository/conditions.ts';
import { type Layout, layoutOf, parentOf, type StoredRow } from '../repository/layout.ts';
import { nearestPage } from '../repository/paging.ts';
import { columnsOfRow, dependentsOf, rowById } from '../repository/reading.ts';
import type { Id } from '../repository/types.ts';
import { isNumeric } from '../sheets/column.ts';
import type { ResourceOptions } from './options.ts';
import type { Search } from './search.ts';
import { asShown, formatsOf, hasTypedText } from './shown.ts';

export const GONE = outcome('gone', { warning: '.gone' });

/** Not the application's own edit view, which counts on a row. */
const DELETED = { view: 'handrail/resource/deleted', title: '.not-saved', isNeeded: hasTypedText };

const referencesAmong = (layout: Layout, names: readonly string[]): string[] =>
  names.filter((name) => parentOf(layout.fields[name]));

/** Columns for the references' labels, named by position, since PostgreSQL cuts long names short. */
const labelColumns = (layout: Layout, references: readonly string[]): Record<string, string> =>
  Object.fromEntries(references.map((name, index) => [`_label${index}`, labelPartsSql(layout, name)]));

/** Adds what the views are given to rows that were read with `labelColumns`. */
function forView(layout: Layout, rows: StoredRow[], references: readonly string[]): Values[] {
  const columns = Object.keys(labelColumns(layout, references));
  const parents = references.map((name) => parentOf(layout.fields[name]) as Layout);
  for (const row of rows) {
    const labels: Values = {};
    for (let index = 0; index < columns.length; index++)
      labels[references[index] as string] = labelFromParts(parents[index] as Layout, row[columns[index] as string]);
    const [rowKey, rowName] = [row[layout.options.key ?? 'id'], layout.labelOf(row)];
    row.labels = labels;
    row.rowKey = rowKey;
    row.rowName = rowName;
  }
  return rows;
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
        const chosen = (params.columns as string[] | undefined) ?? search.shown;
        const columns = search.columns.filter((name, index) => index === 0 || chosen.includes(name));
        const references = referencesAmong(layout, columns);
        const extra = labelColumns(layout, references);
        const found = await nearestPage(db, layout, { ...search.queryOf(params), extra });
        const active = search.filters.filter(
          ({ control }) => params[control] !== undefined && params[control] !== false,
        );
        return {
          found: { ...found, rows: forView(layout, found.rows, references) },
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
        const references = referencesAmong(layout, search.shown);
        const labels = await columnsOfRow(context.db, layout, loaded.row.id, labelColumns(layout, references));
        const [row] = forView(layout, [{ ...loaded.row, ...labels }], references);
        const columns = search.shown.filter((name) => name in layout.fields).map(describe);
        return { name: loaded.name, row, columns, dependents: await dependentsOf(context.db, layout, loaded.row.id) };
      },
      title: ({ name }) => ['.titles.confirm-delete', { name }],
    }),
  };
}
