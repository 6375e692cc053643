import { typed } from '../common/typed.ts';
import type { Db } from '../database/db.ts';
import { choice } from '../forms/choice-fields.ts';
import type { Field, Values } from '../forms/field.ts';
import { type Form, form } from '../forms/form.ts';
import { type AnyAction, action } from '../machine/action.ts';
import { download, outcome } from '../machine/results.ts';
import { isSame, layoutOf, type StoredRow } from '../repository/layout.ts';
import { labelledBatches } from '../repository/paging.ts';
import { rowsById } from '../repository/reading.ts';
import type { Key } from '../repository/types.ts';
import { changedFields, deleteRows, insertRows, updateRows, type Write } from '../repository/writing.ts';
import { SHEET_FORMATS, writeSheet } from '../sheets/write-sheet.ts';
import type { ResourceOptions } from './options.ts';
import { asShown, GONE, type Shown } from './screens.ts';
import type { Search } from './search.ts';

export function resourceActions(
  options: ResourceOptions,
  search: Search,
): Record<'create' | 'update' | 'remove' | 'export', AnyAction> {
  const { table, forms = {}, moving = [], afterSave } = options;
  const layout = layoutOf(table);
  const editForm = (forms.edit ?? table.form) as Form<Values>;
  const writeOf = (values: Values): Write[] => [{ item: '', name: undefined, values }];
  const lockRow = async (db: Db, id: number): Promise<StoredRow | undefined> =>
    (await rowsById(db, layout, [id], true)).get(id);
  const same = (name: string, one: Values, other: Values): boolean =>
    isSame(layout.fields[name] as Field, one[name], other[name]);

  function isStale(row: StoredRow, shown: Shown, edited: Values): boolean {
    if (row.version === shown.version) return false;
    if (moving.length === 0 || asShown(options, row).settled !== shown.settled) return true;
    return moving.some((name) => name in edited && !same(name, row, shown.moving) && !same(name, row, edited));
  }

  const create = action({
    form: (forms.new ?? table.form) as Form<Values>,
    async run(context) {
      const { db, input } = context;
      const [{ id }] = (await insertRows(db, layout, writeOf(input))) as [Key];
      await afterSave?.(context, id, input);
      return outcome('done', { notice: ['.created', { name: layout.labelOf({ ...input, id }) }] });
    },
  });

  const update = action({
    form: editForm,
    params: typed<{ id: number; shown: Shown }>(),
    outcomes: ['saved', 'stale', 'gone'],
    async run(context) {
      const { db, input, params } = context;
      const row = await lockRow(db, params.id);
      if (!row) return GONE;
      // A moving field that was left as shown is not the editor's: it stays as it is now.
      const isEdited = (name: string): boolean =>
        !editForm.fields[name]?.secret && !(moving.includes(name) && same(name, input, params.shown.moving));
      const edited = Object.fromEntries(Object.entries(input).filter(([name]) => isEdited(name)));
      if (isStale(row, params.shown, edited)) return outcome('stale', { fill: edited });
      await updateRows(db, layout, writeOf({ ...row, ...edited }), changedFields(layout, row, edited));
      await afterSave?.(context, row.id, input);
      return outcome('saved', { notice: ['.saved', { name: layout.labelOf({ ...row, ...edited }) }] });
    },
  });

  const remove = action({
    params: typed<{ id: number }>(),
    outcomes: ['deleted', 'gone'],
    async run({ db, params }) {
      const row = await lockRow(db, params.id);
      if (!row) return GONE;
      await deleteRows(db, layout, writeOf(row));
      return outcome('deleted', { notice: ['.deleted', { name: layout.labelOf(row) }] });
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
