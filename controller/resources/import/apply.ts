import type { Context } from '../../context/context.ts';
import type { Values } from '../../forms/field.ts';
import type { ActionContext } from '../../machine/action.ts';
import type { Layout } from '../../repository/layout.ts';
import { rowsById } from '../../repository/reading.ts';
import type { Id } from '../../repository/types.ts';
import { changedFields, type OnProgress, type Write, writeRows } from '../../repository/writing.ts';
import { afterImport } from '../after-save.ts';
import type { Plan, PlannedRow } from './plan.ts';

async function save(
  context: Context,
  layout: Layout,
  writes: readonly Write[],
  onProgress?: OnProgress,
): Promise<Id[]> {
  if (writes.length === 0) return [];
  const keys = await writeRows(context, layout, writes, onProgress);
  const saved = keys.map(({ id }, place) => ({ id, isNew: !writes[place]?.stored }));
  await afterImport(context, layout, saved);
  return keys.map(({ id }) => id);
}

/** Writes a plan. False, with nothing written, if a row has changed since it was made. */
export function applyPlan(context: ActionContext<unknown, unknown>, layout: Layout, plan: Plan): Promise<boolean> {
  return context.db.atomically(async (db) => {
    const inside = { ...context, db };
    const ids = plan.changed.map(({ stored }) => stored?.id);
    const locked = await rowsById(db, layout, ids, true);
    const isAsPlanned = ({ stored }: PlannedRow): boolean => {
      const row = stored && locked.get(stored.id);
      return row !== undefined && changedFields(layout, row, stored as Values).length === 0;
    };
    if (!plan.changed.every(isAsPlanned)) return false;

    for (const parents of plan.parents.values()) await parents.insert((...rows) => save(inside, ...rows));
    const writes = [...plan.changed, ...plan.added].map(({ line, key, values, stored }): Write => {
      const row = { ...values };
      for (const [field, parents] of plan.parents) if (field in row) row[field] = parents.storedId(row[field]);
      return { item: `/${line}`, name: key, values: row, stored: stored && locked.get(stored.id) };
    });
    let done = 0;
    await save(inside, layout, writes, (rows) => {
      done += rows;
      context.progress(done, writes.length, '.saving');
    });
    return true;
  });
}
