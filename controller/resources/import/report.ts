import type { Context, Kept } from '../../context/context.ts';
import { type Wording, wordingsOf } from '../../forms/wording.ts';
import type { Layout } from '../../repository/layout.ts';
import type { Doubt } from '../../sheets/column.ts';
import { faultsOf, type LineFault } from '../../sheets/faults.ts';
import { type Grid, type Line, sampleOf } from '../../sheets/grid.ts';
import { type NearKey, nearKeysOf } from './near-keys.ts';
import { fingerprintOf, type Plan, type PlannedRow } from './plan.ts';
import type { Reading } from './reading.ts';
import { withheldFields } from './withheld.ts';

interface Quote {
  line: number;
  text: string;
}

/** What was left out or is in doubt. A report that an earlier version kept has none of it. */
interface Remarks {
  faultyLines: number[];
  /** The lines above the header. */
  above: Quote[];
  asides: (Quote & { kind: string })[];
  asideCount: number;
  leftOut: number;
  suspects: Quote[];
  hiddenLines: number;
  doubts: Record<string, Doubt>;
  rounded: string[];
  gaps: Record<string, number>;
  nearKeys: NearKey[];
  /** The file's fields that are not compared with stored rows, since the user may not see those. */
  withheld: string[];
}

interface PreviewCell {
  name: string;
  value: unknown;
  was?: unknown;
  /** The database will work the value out. */
  isDefault?: boolean;
}

/** A plan as the preview shows it: every count, and the first rows of each kind. */
export interface Report extends Partial<Remarks> {
  fingerprint: string;
  counts: Record<'new' | 'changed' | 'unchanged' | 'faulty', number>;
  rows: { key: string; line: number; status: string; cells: PreviewCell[] }[];
  /** By locale, so that the page can change language. */
  faults: Record<string, LineFault[]>;
  /** By field, the rows that would be added to the tables referred to. */
  parents: { name: string; count: number; labels: string[] }[];
}

export type Previewed = Reading & { report: Kept<Report> };

const MOST = { rows: 100, faultyLines: 500, parents: 30, asides: 50 };

const quoteOf = (line: Line): Quote => ({ line: line.number, text: sampleOf(line) });

function remarksOf(grid: Grid, plan: Plan, header: number): Omit<Remarks, 'nearKeys' | 'withheld'> {
  return {
    faultyLines: plan.faulty.map(({ record }) => record.line.number),
    above: grid.lines.slice(0, header).map(quoteOf),
    asides: plan.asides.slice(0, MOST.asides).map(({ line, kind }) => ({ ...quoteOf(line), kind })),
    asideCount: plan.asides.length,
    leftOut: plan.leftOut,
    suspects: plan.suspects.slice(0, MOST.asides).map(quoteOf),
    hiddenLines: plan.table.records.filter(({ line }) => line.hidden).length,
    doubts: plan.table.doubts,
    rounded: Object.keys(plan.table.rounded),
    gaps: plan.gaps,
  };
}

export async function reportOf(
  context: Context,
  layout: Layout,
  grid: Grid,
  plan: Plan,
  reading: Reading,
): Promise<Report> {
  const given = { ...reading.columns, ...reading.settled?.values };
  const keyName = layout.options.key as string;
  const unseen = withheldFields(context, layout);
  const known = [...plan.changed, ...plan.unchanged];
  const withheld = known.length > 0 ? unseen.filter((name) => name !== keyName && name in given) : [];
  // To call a row unchanged would confirm a guess at what it holds.
  const [changed, unchanged] =
    withheld.length > 0 ? [known.sort((a, b) => a.line - b.line), []] : [plan.changed, plan.unchanged];
  const shownValue = (name: string, value: unknown): unknown => plan.parents.get(name)?.labelOf(value) ?? value ?? null;
  const rowsOf = (rows: readonly PlannedRow[], status: string): Report['rows'] =>
    rows.slice(0, MOST.rows).map(({ key, line, values, stored }) => ({
      key,
      line,
      status,
      cells: Object.keys(values)
        .filter((name) => name !== keyName && name in given)
        .filter((name) => (stored ? !withheld.includes(name) : values[name] !== undefined))
        .map((name) => ({
          name,
          value: shownValue(name, values[name]),
          was: stored && shownValue(name, stored[name]),
          ...(values[name] === null && name in (plan.defaults ?? {}) && { isDefault: true }),
        })),
    }));
  const faultsIn = (wording: Wording): LineFault[] =>
    plan.faulty
      .slice(0, MOST.faultyLines)
      .flatMap(({ record, errors }) => faultsOf(record, errors, layout.options.form, plan.table, wording));
  return {
    ...remarksOf(grid, plan, reading.header),
    nearKeys: unseen.includes(keyName) ? [] : await nearKeysOf(context.db, layout, plan.added),
    withheld,
    fingerprint: fingerprintOf(plan),
    counts: {
      new: plan.added.length,
      changed: changed.length,
      unchanged: unchanged.length,
      faulty: plan.faulty.length,
    },
    rows: [...rowsOf(changed, 'changed'), ...rowsOf(plan.added, 'new'), ...rowsOf(unchanged, 'unchanged')],
    faults: Object.fromEntries(wordingsOf(context).map((wording) => [wording.translator.locale, faultsIn(wording)])),
    parents: [...plan.parents]
      .filter(([, { added }]) => added.length > 0)
      .map(([name, parents]) => ({
        name,
        count: parents.added.length,
        labels: parents.addedLabels.slice(0, MOST.parents),
      })),
  };
}
