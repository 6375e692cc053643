// Statements for many rows that are checked already. They must run inside `atomically`.

import type { Db } from '../database/db.ts';
import { DatabaseError, type DatabaseReason } from '../database/errors.ts';
import { Fault, type Field, type Values } from '../forms/field.ts';
import { type Place, problemAt, type RowsReason, rowsError, type WordedProblem } from './errors.ts';
import { isSame, type Layout, quote } from './layout.ts';
import { idList } from './reading.ts';
import type { Key } from './types.ts';

export interface Write extends Place {
  values: Values;
}

/** Keeps each statement well within its time limit. */
const ROWS_AT_A_TIME = 5000;

const REASONS: Partial<Record<DatabaseReason, RowsReason>> = {
  duplicate: 'duplicate',
  'missing-reference': 'missing',
  'still-referenced': 'referenced',
  invalid: 'invalid',
};

type Statement = (writes: readonly Write[]) => Promise<Key[]>;
export type OnProgress = (rows: number) => void;

const isAboutRows = (error: unknown): error is DatabaseError =>
  error instanceof DatabaseError && error.reason in REASONS;

async function inChunks(
  db: Db,
  layout: Layout,
  writes: readonly Write[],
  statement: Statement,
  onProgress?: OnProgress,
): Promise<Key[]> {
  if (layout.options.versioned === false)
    throw new TypeError(`The table "${layout.name}" has no version, so it can only be read`);
  const keys: Key[] = [];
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

/** PostgreSQL does not say which row broke a rule, so halves are tried until one row is left. */
async function firstAtFault(
  writes: readonly Write[],
  statement: Statement,
  error: DatabaseError,
): Promise<[Write, DatabaseError]> {
  if (writes.length === 1) return [writes[0] as Write, error];
  const half = writes.slice(0, writes.length >> 1);
  try {
    await statement(half);
  } catch (inHalf) {
    if (!isAboutRows(inHalf)) throw inHalf;
    return firstAtFault(half, statement, inHalf);
  }
  const rest = writes.slice(half.length);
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

async function explain(db: Db, layout: Layout, write: Write, error: DatabaseError): Promise<WordedProblem> {
  if (!isAboutRows(error)) throw error;
  const reason = REASONS[error.reason] as RowsReason;
  const { constraint = '', table } = error;
  if (reason === 'referenced') return problemAt(layout, write, reason, new Fault('referenced', { table }));
  const columns = await db.any<{ name: string }>(
    `select attname as name from pg_depend join pg_attribute on attrelid = refobjid and attnum = refobjsubid
     where refobjid = $1::regclass and objid in (
       select oid from pg_constraint where conrelid = $1::regclass and conname = $2
       union select oid from pg_class where relkind = 'i' and relname = $2)`,
    [layout.sql, constraint],
  );
  const field = Object.keys(layout.fields).findLast(
    (name) =>
      layout.fields[name]?.constraint === constraint || columns.some((column) => column.name === layout.columnOf(name)),
  );
  return problemAt(
    layout,
    write,
    reason,
    new Fault(reason === 'invalid' ? 'constraint' : error.reason, { constraint: constraint || 'none' }),
    field,
  );
}

const returning = (layout: Layout): string => `returning ${layout.sqlOf('id')} as id, ${layout.sql}.version`;

export function insertRows(db: Db, layout: Layout, writes: readonly Write[], onProgress?: OnProgress): Promise<Key[]> {
  const names = Object.keys(layout.fields);
  const columns = names.map((name) => quote(layout.columnOf(name))).join(', ');
  // Rows are inserted, and returned, in the order that the function gives them.
  const insert: Statement = (chunk) =>
    db.any(`insert into ${layout.sql} (${columns})
      select ${columns} from ${layout.given(
        chunk.map(({ values }) => values),
        names,
      )} ${returning(layout)}`);
  return inChunks(db, layout, writes, insert, onProgress);
}

/** Each write holds the whole row, which must be locked. Only the named fields are set. */
export function updateRows(
  db: Db,
  layout: Layout,
  writes: readonly Write[],
  names: readonly string[],
  onProgress?: OnProgress,
): Promise<Key[]> {
  const settings = names.map((name) => `${quote(layout.columnOf(name))} = ${layout.sqlOf(name, 'given')}`);
  const update: Statement = (chunk) =>
    db.any(`update ${layout.sql} set ${[...settings, `version = ${layout.sql}.version + 1`].join(', ')}
      from ${layout.given(
        chunk.map(({ values }) => values),
        ['id', ...names],
      )} as given
      where ${layout.sqlOf('id')} = ${layout.sqlOf('id', 'given')} ${returning(layout)}`);
  return inChunks(db, layout, writes, update, onProgress);
}

export function deleteRows(db: Db, layout: Layout, writes: readonly Write[]): Promise<Key[]> {
  const remove: Statement = (chunk) =>
    db.any(
      `delete from ${layout.sql} where ${layout.sqlOf('id')} = any (${idList(chunk.map(({ values }) => values.id))})`,
    );
  return inChunks(db, layout, writes, remove);
}

/** The fields whose new values differ from the stored ones. */
export const changedFields = ({ fields }: Layout, stored: Values, values: Values): string[] =>
  Object.keys(values).filter((name) => name in fields && !isSame(fields[name] as Field, stored[name], values[name]));
