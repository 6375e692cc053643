// The one way by which rows are written, whether a page, the API, an import or the application's own code asks.
// The rows are checked against a form already, and all of this must run inside `atomically`.

import type { Context } from '../context/context.ts';
import type { Db } from '../database/db.ts';
import type { Field, Values } from '../forms/field.ts';
import { type Place, problemAt, type RowsReason, rowsError, type WordedProblem } from './errors.ts';
import { idList } from './ids.ts';
import { isSame, type Layout, type StoredKey, type StoredRow } from './layout.ts';
import { explain, firstAtFault, isAboutRows } from './refusals.ts';
import { type Change, Statements } from './statements.ts';
import type { Deleter, Verdict } from './types.ts';

export interface Write extends Place, Change {}

/** Keeps each statement well within its time limit. */
const ROWS_AT_A_TIME = 5000;

export type OnProgress = (rows: number) => void;

async function inChunks(
  db: Db,
  layout: Layout,
  writes: readonly Write[],
  statement: (writes: readonly Write[]) => Promise<StoredKey[]>,
  onProgress?: OnProgress,
): Promise<StoredKey[]> {
  if (!layout.versioned) throw new TypeError(`The table "${layout.name}" has no version, so it can only be read`);
  const keys: StoredKey[] = [];
  for (let start = 0; start < writes.length; start += ROWS_AT_A_TIME) {
    const chunk = writes.slice(start, start + ROWS_AT_A_TIME);
    try {
      keys.push(...(await statement(chunk)));
    } catch (error) {
      if (!isAboutRows(error)) throw error;
      throw rowsError([await explain(db, layout, ...(await firstAtFault(chunk, statement, error)))]);
    }
    onProgress?.(chunk.length);
  }
  return keys;
}

async function obey(
  layout: Layout,
  writes: readonly Write[],
  reason: RowsReason,
  rule: (write: Write) => Verdict,
): Promise<void> {
  const problems: WordedProblem[] = [];
  for (const write of writes) {
    const verdict = await rule(write);
    if (verdict) problems.push(problemAt(layout, write, reason, verdict));
  }
  if (problems.length > 0) throw rowsError(problems);
}

/** What the table's rule says against a change, if anything. */
export function objectionTo(context: Context, layout: Layout, { values, stored }: Change): Verdict {
  const valueIn = (name: string): unknown => (name in values ? values[name] : stored?.[name]) ?? null;
  const row = (): Values => Object.fromEntries(Object.keys(layout.fields).map((name) => [name, valueIn(name)]));
  return layout.options.rules?.save?.(row(), { ...context, stored });
}

/** Adds and changes rows, and gives their keys in the same order. */
export async function writeRows(
  context: Context,
  layout: Layout,
  writes: readonly Write[],
  onProgress?: OnProgress,
): Promise<StoredKey[]> {
  if (layout.options.rules?.save) await obey(layout, writes, 'invalid', (write) => objectionTo(context, layout, write));
  const statements = new Statements(context, layout);
  const run = async (kind: 'insert' | 'update'): Promise<Iterator<StoredKey>> => {
    const own = writes.filter(({ stored }) => Boolean(stored) === (kind === 'update'));
    return (await inChunks(context.db, layout, own, (chunk) => statements[kind](chunk), onProgress)).values();
  };
  // Updates first, since one may free a name that a new row takes.
  const [updated, inserted] = [await run('update'), await run('insert')];
  return writes.map(({ stored }) => (stored ? updated : inserted).next().value);
}

/** The rows must be locked. */
export async function deleteRows(
  deleter: Deleter,
  layout: Layout,
  rows: readonly (Place & { stored: StoredRow })[],
): Promise<void> {
  const writes = rows.map((row) => ({ ...row, values: {} }));
  const { rules } = layout.options;
  if (rules?.delete)
    await obey(layout, writes, 'referenced', ({ stored }) => rules.delete?.(stored as StoredRow, deleter));
  const remove = (chunk: readonly Write[]): Promise<StoredKey[]> => {
    const ids = chunk.map(({ stored }) => stored?.id);
    return deleter.db.any(`delete from ${layout.sql} where ${layout.sqlOf('id')} = any (${idList(layout.ids, ids)})`);
  };
  await inChunks(deleter.db, layout, writes, remove);
}

/** The fields whose new values differ from the stored ones. */
export const changedFields = ({ fields }: Layout, stored: Values, values: Values): string[] =>
  Object.keys(values).filter((name) => name in fields && !isSame(fields[name] as Field, stored[name], values[name]));

export const changesTo = (layout: Layout, stored: Values, values: Values): Values =>
  Object.fromEntries(changedFields(layout, stored, values).map((name) => [name, values[name]]));
