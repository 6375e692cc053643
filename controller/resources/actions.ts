import { typed } from '../common/typed.ts';
import { choice } from '../forms/choice-fields.ts';
import type { Field, Values } from '../forms/field.ts';
import { type Form, form } from '../forms/form.ts';
import { type AnyAction, action } from '../machine/action.ts';
import { download, outcome, refuse } from '../machine/results.ts';
import { isSame, layoutOf, type StoredKey, type StoredRow } from '../repository/layout.ts';
import { labelledBatches } from '../repository/paging.ts';
import { rowById } from '../repository/reading.ts';
import type { Id } from '../repository/types.ts';
import { changesTo, deleteRows, writeRows } from '../repository/writing.ts';
import { SHEET_FORMATS, writeSheet } from '../sheets/write-sheet.ts';
import { wholeInput, withExtras } from './after-save.ts';
import { editFormOf } from './edit-form.ts';
import { formOf, type ResourceOptions } from './options.ts';
import { GONE } from './screens.ts';
import type { Search } from './search.ts';
import { formatsOf, isOutdated, markOfValue, type Shown, wasShown } from './shown.ts';

const ON_THE_PAGE = { item: '', name: undefined };
const READ_ONLY = refuse('.read-only');

export function resourceActions(
  options: ResourceOptions,
  search: Search,
): Record<'create' | 'update' | 'remove' | 'export', AnyAction> {
  const { table, moving = [], afterSave } = options;
  const layout = layoutOf(table);
  const editForm = editFormOf(options);
  const same = (name: string, one: Values, other: Values): boolean =>
    isSame(layout.fields[name] as Field, one[name], other[name]);

  function isStale(row: StoredRow, shown: Shown, edited: Values): boolean {
    if (row.version === shown.version) return false;
    if (isOutdated(options, row, shown)) return true;
    return moving.some((name) => name in edited && !same(name, row, shown.moving) && !same(name, row, edited));
  }

  const create = action({
    form: formOf(options, 'new'),
    async run(context) {
      const { input } = context;
      if (!layout.versioned) return READ_ONLY;
      const [{ id }] = (await writeRows(context, layout, [{ ...ON_THE_PAGE, values: input }])) as [StoredKey];
      await afterSave?.(context, id, input);
      return outcome('done', { notice: ['.created', { name: layout.labelOf({ ...input, id }) }] });
    },
  });

  const update = action({
    form: editForm as Form as Form<Values>,
    params: typed<{ id: Id; shown: Shown }>(),
    outcomes: ['saved', 'stale', 'gone'],
    async run(context) {
      const { db, input: edited, params } = context;
      if (!layout.versioned) return READ_ONLY;
      const stored = await rowById(db, layout, params.id, true);
      if (!stored) return Object.keys(edited).length > 0 ? refuse('.gone') : GONE;
      const row = await withExtras(options, context, stored);
      if (isStale(stored, params.shown, edited)) {
        const mine = Object.entries(editForm.fields).filter(([name, { secret }]) => name in edited && !secret);
        const isTheirsToo = ([name, field]: [string, Field]): boolean =>
          name in row && !wasShown(params.shown, markOfValue(name, field, row[name], formatsOf(context)));
        return outcome('stale', {
          fill: Object.fromEntries(mine.map(([name]) => [name, edited[name]])),
          params: { clashes: mine.filter(isTheirsToo).map(([name]) => name) },
        });
      }
      const values = changesTo(layout, stored, edited);
      // A change to a field that is no column raises the version too, so that it is a conflict for other editors.
      const hasExtra = Object.keys(edited).some((name) => !Object.hasOwn(layout.fields, name));
      if (hasExtra || Object.keys(values).length > 0)
        await writeRows(context, layout, [{ ...ON_THE_PAGE, values, stored }]);
      const input = wholeInput(editForm, row, edited);
      await afterSave?.({ ...context, input } as typeof context, stored.id, input);
      return outcome('saved', { notice: ['.saved', { name: layout.labelOf({ ...stored, ...values }) }] });
    },
  });

  const remove = action({
    params: typed<{ id: Id }>(),
    outcomes: ['deleted', 'gone'],
    async run(context) {
      if (!layout.versioned) return READ_ONLY;
      const stored = await rowById(context.db, layout, context.params.id, true);
      if (!stored) return GONE;
      await deleteRows(context, layout, [{ ...ON_THE_PAGE, stored }]);
      return outcome('deleted', { notice: ['.deleted', { name: layout.labelOf(stored) }] });
    },
  });

  const exportList = action({
    form: form({ format: choice({ options: SHEET_FORMATS, default: 'csv' }) }),
    params: typed<Values>(),
    outcomes: [],
    run(context) {
      const rows = labelledBatches(context.db, layout, search.queryOf(context.params));
      const name = `${layout.name.replace(/.*\./, '')}-${context.today}`;
      return download(writeSheet(context, { name, format: context.input.format, form: table.form, rows }));
    },
  });

  return { create, update, remove, export: exportList } as Record<string, unknown> as ReturnType<
    typeof resourceActions
  >;
}
