import type { Context } from '../../context/context.ts';
import { type Wording, wordingsOf } from '../../forms/wording.ts';
import type { Layout } from '../../repository/layout.ts';
import type { Columns } from '../../sheets/headers.ts';
import { faultsOf, type LineFault } from '../../sheets/records.ts';
import { fingerprintOf, type Plan, type PlannedRow } from './plan.ts';

/** A plan as the preview shows it: every count, and the first rows of each kind. */
export interface Report {
  fingerprint: string;
  counts: Record<'new' | 'changed' | 'unchanged' | 'faulty', number>;
  rows: { key: string; line: number; status: string; cells: { name: string; value: unknown; was?: unknown }[] }[];
  /** By locale, so that the page can change language. */
  faults: Record<string, LineFault[]>;
  /** By field, the rows that would be added to the tables referred to. */
  parents: { name: string; count: number; labels: string[] }[];
}

const MOST = { rows: 100, faultyLines: 500, parents: 30 };

export function reportOf(context: Context, layout: Layout, plan: Plan, columns: Columns): Report {
  const shownValue = (name: string, value: unknown): unknown => plan.parents.get(name)?.labelOf(value) ?? value ?? null;
  const rowsOf = (rows: readonly PlannedRow[], status: string): Report['rows'] =>
    rows.slice(0, MOST.rows).map(({ key, line, values, stored }) => ({
      key,
      line,
      status,
      cells: Object.keys(values)
        .filter((name) => name !== layout.options.key && name in columns && (stored || values[name] !== undefined))
        .map((name) => ({
          name,
          value: shownValue(name, values[name]),
          was: stored && shownValue(name, stored[name]),
        })),
    }));
  const faultsIn = (wording: Wording): LineFault[] =>
    plan.faulty
      .slice(0, MOST.faultyLines)
      .flatMap(({ record, errors }) => faultsOf(record, errors, layout.options.form, columns, wording));
  return {
    fingerprint: fingerprintOf(plan),
    counts: {
      new: plan.added.length,
      changed: plan.changed.length,
      unchanged: plan.unchanged.length,
      faulty: plan.faulty.length,
    },
    rows: [...rowsOf(plan.changed, 'changed'), ...rowsOf(plan.added, 'new'), ...rowsOf(plan.unchanged, 'unchanged')],
    faults: Object.fromEntries(wordingsOf(context).map((wording) => [wording.translator.locale, faultsIn(wording)])),
    parents: [...plan.parents]
      .filter(([, { added }]) => added.length > 0)
      .map(([name, parents]) => ({
        name,
        count: parents.added.length,
        labels: parents.added.slice(0, MOST.parents).map((_, index) => String(parents.labelOf(-index - 1))),
      })),
  };
}
