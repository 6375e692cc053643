import { failedQueries } from '../common/describe-error.ts';
import { format } from './driver.ts';
import { DatabaseError } from './errors.ts';
import { explainer } from './query-site.ts';
import type { Parameter, QueryResult, Statement } from './statement.ts';
import { followed } from './supervise.ts';

/** Values for `$1`, `$2` (an array) or for `$(name)` (an object), as pg-promise formats them. */
export type QueryValues = readonly unknown[] | object;
type Columns = Record<string, unknown>;

/**
 * Queries, inside whatever transaction the controller has open. Failures are `DatabaseError`s.
 *
 * @example
 * const article = await db.oneOrNone<Article>('select * from articles where id = $1', [id]);
 */
export interface Db {
  /** All the rows. */
  any<Row = Columns>(sql: string, values?: QueryValues): Promise<Row[]>;
  /** The one row; any other count is an error. */
  one<Row = Columns>(sql: string, values?: QueryValues): Promise<Row>;
  oneOrNone<Row = Columns>(sql: string, values?: QueryValues): Promise<Row | undefined>;
  /** Runs a statement, and tells how many rows it changed. */
  run(sql: string, values?: QueryValues): Promise<number>;
  /** For `update … where version = … returning …`: the row, or a `stale` error if none matched. */
  versioned<Row = Columns>(sql: string, values?: QueryValues): Promise<Row>;
  /** Any number of rows, a thousand at a time, as they all were at one moment. */
  batches<Row = Columns>(sql: string, values?: QueryValues): AsyncIterable<Row[]>;
  /** Keeps all that `work` writes, or none of it if it throws. */
  atomically<Result>(work: (db: Db) => Promise<Result>): Promise<Result>;
}

class Bound {
  readonly values: readonly Parameter[];

  constructor(values: readonly Parameter[]) {
    this.values = values;
  }
}

/**
 * Values for `$1`, `$2` that travel apart from the text of a single statement, and so stay out of PostgreSQL's error log.
 *
 * @example
 * await db.run('update handrail.users set password_hash = $1 where id = $2', bound(hash, id));
 */
export const bound = (...values: Parameter[]): QueryValues => new Bound(values);

const TRANSACTION_CONTROL = /^\s*(begin|start|commit|end|rollback|abort|savepoint|release|set\s+transaction)\b/i;

export function formatSql(sql: string, values?: QueryValues): string {
  const text = values === undefined ? sql : format(sql, values);
  // The protocol ends a query at the first NUL.
  if (text.includes('\0')) throw new DatabaseError('invalid', 'PostgreSQL cannot store the NUL character');
  return text;
}

/** Where a `Db` sends its formatted statements. */
export interface Channel extends Pick<Db, 'atomically'> {
  execute(query: string | Statement): Promise<QueryResult>;
  batches(text: string): AsyncIterable<unknown[]>;
  /** In development: the application's folder, in which a failed query is to name its place. */
  sourceRoot?(): string | undefined;
}

/** A `Db` that looks up, for each query, where it is to go. */
export function delegateDb(current: () => Db): Db {
  return {
    any: (...query) => current().any(...query),
    one: (...query) => current().one(...query),
    oneOrNone: (...query) => current().oneOrNone(...query),
    run: (...query) => current().run(...query),
    versioned: (...query) => current().versioned(...query),
    batches: (...query) => current().batches(...query),
    atomically: (work) => current().atomically(work),
  };
}

async function* unlessFailing<Item>(items: AsyncIterable<Item>, fail: (error: unknown) => never): AsyncGenerator<Item> {
  try {
    yield* items;
  } catch (error) {
    // A pool reads through a transaction, which was given the text with its values written in.
    failedQueries.delete(error as Error);
    fail(error);
  }
}

export function createDb({ execute, atomically, batches, sourceRoot }: Channel): Db {
  async function query(sql: string, values?: QueryValues): Promise<QueryResult> {
    if (TRANSACTION_CONTROL.test(sql)) {
      throw new Error(`The controller owns the transaction, so "${sql.trim().split(/\s/)[0]}" is not allowed`);
    }
    const sent = values instanceof Bound ? { text: sql, values: values.values } : formatSql(sql, values);
    return followed(() => execute(sent));
  }

  async function oneOrNone<Row>(sql: string, values?: QueryValues): Promise<Row | undefined> {
    const { rows } = await query(sql, values);
    if (rows.length > 1) throw new DatabaseError('other', `Expected one row but got ${rows.length}: ${sql}`);
    return rows[0] as Row | undefined;
  }

  const required =
    (reason: 'other' | 'stale', message: string) =>
    async <Row>(sql: string, values?: QueryValues): Promise<Row> => {
      const row = await oneOrNone<Row>(sql, values);
      if (row === undefined) throw new DatabaseError(reason, `${message}: ${sql}`);
      return row;
    };

  const explained = <Method extends (sql: string, values?: QueryValues) => Promise<unknown>>(method: Method): Method =>
    ((sql, values) => {
      const root = sourceRoot?.();
      return root === undefined ? method(sql, values) : method(sql, values).catch(explainer(root, sql));
    }) as Method;

  return {
    any: explained(async <Row>(sql: string, values?: QueryValues) => (await query(sql, values)).rows as Row[]),
    one: explained(required('other', 'Expected one row but got none')),
    oneOrNone: explained(oneOrNone),
    run: explained(async (sql, values) => (await query(sql, values)).rowCount ?? 0),
    versioned: explained(required('stale', 'The row has changed or is gone')),
    batches<Row>(sql: string, values?: QueryValues) {
      const root = sourceRoot?.();
      const rows = batches(formatSql(sql, values)) as AsyncIterable<Row[]>;
      return root === undefined ? rows : unlessFailing(rows, explainer(root, sql));
    },
    // A promise of its own, since the queue has a handler on the one that it gives.
    atomically: async (work) => followed(() => atomically(work)),
  };
}
