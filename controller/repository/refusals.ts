// Which row and which field PostgreSQL refused, when a statement for many rows fails.

import type { Db } from '../database/db.ts';
import { DatabaseError, type DatabaseReason } from '../database/errors.ts';
import { writeExactJson } from '../forms/exact-json.ts';
import { Fault, type Values } from '../forms/field.ts';
import { columnsOf } from './columns.ts';
import { type Place, problemAt, type RowsReason, type WordedProblem } from './errors.ts';
import { type Layout, literal } from './layout.ts';

export const NOT_NULL = '23502';

const REASONS: Partial<Record<DatabaseReason, RowsReason>> = {
  duplicate: 'duplicate',
  'missing-reference': 'missing',
  'still-referenced': 'referenced',
  invalid: 'invalid',
};

/** By SQLSTATE. */
const RULES: Readonly<Record<string, string>> = {
  '22001': 'too-long-to-store',
  '22003': 'too-large-to-store',
  [NOT_NULL]: 'required',
};

export const isAboutRows = (error: unknown): error is DatabaseError =>
  error instanceof DatabaseError && error.reason in REASONS;

/** PostgreSQL does not say which row broke a rule, so halves are tried until one row is left. */
export async function firstAtFault<Item>(
  items: readonly Item[],
  statement: (items: readonly Item[]) => Promise<unknown>,
  error: DatabaseError,
): Promise<[Item, DatabaseError]> {
  if (items.length === 1) return [items[0] as Item, error];
  const half = items.slice(0, items.length >> 1);
  try {
    await statement(half);
  } catch (inHalf) {
    if (!isAboutRows(inHalf)) throw inHalf;
    return firstAtFault(half, statement, inHalf);
  }
  const rest = items.slice(half.length);
  // Unique indexes are checked before foreign keys, so the error in hand may be a later row's.
  const own =
    rest.length > 1
      ? error
      : await statement(rest).then(
          () => error,
          (last: DatabaseError) => last,
        );
  return firstAtFault(rest, statement, own);
}

async function fieldOfConstraint(db: Db, layout: Layout, constraint: string): Promise<string | undefined> {
  const columns = await db.any<{ name: string }>(
    `select attname as name from pg_depend join pg_attribute on attrelid = refobjid and attnum = refobjsubid
     where refobjid = $1::regclass and objid in (
       select oid from pg_constraint where conrelid = $1::regclass and conname = $2
       union select oid from pg_class where relkind = 'i' and relname = $2)`,
    [layout.sql, constraint],
  );
  return Object.keys(layout.fields).findLast(
    (name) =>
      layout.fields[name]?.constraint === constraint || columns.some((column) => column.name === layout.columnOf(name)),
  );
}

/** An error of conversion names no column, so each value is converted alone until the same error comes. */
async function fieldThatFails(db: Db, layout: Layout, values: Values, code?: string): Promise<string | undefined> {
  const columns = await columnsOf(db, layout);
  for (const name of Object.keys(layout.fields).filter((each) => each in values)) {
    const column = columns.get(layout.columnOf(name));
    const value = literal(writeExactJson({ value: values[name] ?? null }));
    if (!column || ((values[name] ?? null) === null && column.default !== null)) continue;
    try {
      await db.any(`select from json_to_record(${value}) as given (value ${column.declaredType})`);
    } catch (error) {
      if (!isAboutRows(error)) throw error;
      if (error.code === code) return name;
    }
  }
  return undefined;
}

export async function explain(
  db: Db,
  layout: Layout,
  write: Place & { values: Values },
  error: DatabaseError,
): Promise<WordedProblem> {
  if (!isAboutRows(error)) throw error;
  const reason = REASONS[error.reason] as RowsReason;
  const { constraint, table, code } = error;
  if (reason === 'referenced') return problemAt(layout, write, reason, new Fault('referenced', { table }));
  const column = (error.cause as { column?: string } | undefined)?.column;
  const field =
    Object.keys(layout.fields).find((name) => layout.columnOf(name) === column) ??
    (constraint ? await fieldOfConstraint(db, layout, constraint) : undefined) ??
    (reason === 'invalid' ? await fieldThatFails(db, layout, write.values, code) : undefined);
  const rule = reason === 'invalid' ? (field && RULES[code ?? '']) || 'constraint' : error.reason;
  return problemAt(layout, write, reason, new Fault(rule, { constraint: constraint || 'none' }), field);
}
