import type { Values } from '../../forms/field.ts';
import type { ActionContext } from '../../machine/action.ts';
import type { Layout } from '../../repository/layout.ts';
import { rowsById } from '../../repository/reading.ts';
import { changedFields, insertRows, updateRows, type Write } from '../../repository/writing.ts';
import type { Plan, PlannedRow } from './plan.ts';

/** Writes a plan. False, with nothing written, if a row has changed since it was made. */
export function applyPlan(context: ActionContext<unknown, unknown>, layout: Layout, plan: Plan): Promise<boolean> {
  return context.db.atomically(async (db) => {
    const locked = await rowsById(
      db,
      layout,
      plan.changed.map(({ stored }) => stored?.id),
      true,
    );
    const isAsPlanned = ({ stored }: PlannedRow): boolean => {
      const row = locked.get(stored?.id as number);
      return row !== undefined && changedFields(layout, row, stored as Values).length === 0;
    };
    if (!plan.changed.every(isAsPlanned)) return false;

    for (const parents of plan.parents.values()) await parents.insert(db);
    const writeOf = ({ line, key, values, stored }: PlannedRow): Write => {
      const row: Values = { ...(stored && locked.get(stored.id)), ...values };
      for (const [field, parents] of plan.parents) row[field] = parents.storedId(row[field]);
      return { item: `/${line}`, name: key, values: row };
    };
    let done = 0;
    const onProgress = (rows: number): void => {
      done += rows;
      context.progress(done, plan.added.length + plan.changed.length, '.saving');
    };
    const fields = [...new Set(plan.changed.flatMap(({ values }) => Object.keys(values)))];
    await updateRows(db, layout, plan.changed.map(writeOf), fields, onProgress);
    await insertRows(db, layout, plan.added.map(writeOf), onProgress);
    return true;
  });
}
