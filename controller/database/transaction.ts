import { setImmediate as nextTurn } from 'node:timers/promises';
import { literalOf } from './call.ts';
import type { Connection, Lender } from './connection.ts';
import { createDb, type Db } from './db.ts';
import { DatabaseError } from './errors.ts';
import { TIDY } from './session.ts';
import { joined, type QueryResult, type Statement, type Statements } from './statement.ts';
import { followed } from './supervise.ts';

export const READ_ONLY = 'set transaction read only';
const BATCH = 1000;
const UNDO_QUERY = 'rollback to query';

type Source = Lender & { readonly limits?: { connections: number; sourceRoot?: string | undefined } };

/** Runs tasks one after the other, whether or not they fail. */
class Queue {
  last: Promise<unknown> = Promise.resolve();

  add<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.last.then(task);
    this.last = result.catch(() => {});
    return result;
  }
}

/**
 * One transaction on one connection. `begin` travels with the first statement and `commit` with the last,
 * so neither costs a round trip.
 */
export class Transaction {
  /** For business code. A failed query is undone alone, so an action may catch the error and go on. */
  readonly db: Db = this.#dbWith([]);
  readonly #pool: Source;
  // A connection runs one statement at a time, and a savepoint must be restored before the next one.
  readonly #statements = new Queue();
  #connection: Connection | undefined;
  readonly #deferred: string[] = [];
  #prelude: string[] = [];
  #cursors = 0;
  /** The `atomically` blocks that have not ended. */
  readonly #parts = new Set<Promise<unknown>>();
  #ended = false;
  /** An error after which nothing may commit, even if the action caught it. */
  #fatal: unknown;
  #onLost: ((error: unknown) => void) | undefined;

  constructor(pool: Source) {
    this.#pool = pool;
  }

  /** Sees what this transaction has written, but cannot write. Releasing the savepoint restores the mode. */
  get reader(): Db {
    return this.#dbWith([READ_ONLY]);
  }

  /** For the framework's own statements: gives the last one's result, and any failure is final. */
  query(statements: Statements): Promise<QueryResult> {
    return this.#statements.add(async () => (await this.#send(statements)).at(-1) as QueryResult);
  }

  /** Sends a statement along with the next one. */
  defer(text: string): void {
    this.#deferred.push(text);
  }

  /** Replaces the pool's limit on how long this transaction may go unused. */
  limitIdleness(seconds: number): void {
    this.defer(`set local idle_in_transaction_session_timeout = ${Math.ceil(seconds * 1000)}`);
  }

  /** Tells triggers who is acting, and where. It costs nothing unless business code runs a query. */
  introduce(userName: string | undefined, flow: string): void {
    this.#prelude = [`set local handrail.flow = ${literalOf(flow)}`];
    if (userName) this.#prelude.push(`set local handrail.user_name = ${literalOf(userName)}`);
  }

  // Outside any savepoint, which would take the settings back with it.
  #sendPrelude(): void {
    this.#deferred.push(...this.#prelude.splice(0));
  }

  /** Lends the connection to code that needs more of the driver than `Db` has. Any failure is final. */
  async lend<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    if (!this.#connection || this.#deferred.length > 0) await this.query('select');
    return this.#statements.add(() => work(this.#usable() as Connection));
  }

  /** After statements that may have left anything on the server's connection, which a pooler would hand to its next client. */
  tidy(): Promise<void> {
    return this.lend(async (connection) => {
      connection.retire();
      await this.#send([...TIDY, ...connection.settings].join(';'));
    });
  }

  /** Stops waiting for business code once the connection is lost, as it is when that code hangs. */
  unlessLost<Result>(work: Result | Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#onLost = reject;
      Promise.resolve(work).then(resolve, reject);
    });
  }

  /** Waits for whatever business code has begun and not awaited, and for all that it leads to. */
  async settle(): Promise<void> {
    let last: unknown;
    do {
      last = this.#statements.last;
      await (this.#parts.size > 0 ? Promise.all(this.#parts) : last);
      // Node reports a rejection only once nothing else is ready to run.
      await nextTurn();
    } while (last !== this.#statements.last || this.#parts.size > 0);
  }

  /** Sends some last statements with the commit, and gives the result of the last of them. */
  commit(last: Statements = ''): Promise<QueryResult | undefined> {
    return this.#statements.add(async () => {
      const results = await this.#send(joined([], last, ['commit']));
      this.#end();
      return results.at(-2);
    });
  }

  /** Rolls back, unless already committed. */
  async close(): Promise<void> {
    await this.#statements.last;
    if (this.#ended) return;
    this.#ended = true;
    await this.#connection?.rollBack();
    this.#end();
  }

  #end(): void {
    this.#ended = true;
    this.#connection?.release();
  }

  #dbWith(mode: readonly string[]): Db {
    const execute = (query: string | Statement): Promise<QueryResult> =>
      this.#statements.add(() => this.#withSavepoint(mode, query));
    // Savepoints nest, so two parts side by side would undo each other's work.
    const parts = new Queue();
    return createDb({
      execute,
      sourceRoot: () => this.#pool.limits?.sourceRoot,
      atomically: (work) => {
        const part = parts.add(() => this.#asOnePart(() => work(this.#dbWith(mode))));
        const { last } = parts;
        this.#parts.add(last);
        void last.then(() => this.#parts.delete(last));
        return part;
      },
      batches: (text) => readCursor((query) => followed(() => execute(query)), `batches_${++this.#cursors}`, text),
    });
  }

  async #asOnePart<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#sendPrelude();
    this.defer('savepoint part');
    try {
      return await work();
    } catch (error) {
      if (!this.#fatal) await this.query('rollback to part');
      throw error;
    } finally {
      this.defer('release part');
    }
  }

  #usable(): Connection | undefined {
    if (this.#ended) throw new Error('This transaction has ended. Is an `await` missing before a query?');
    if (this.#fatal) throw this.#fatal;
    return this.#connection;
  }

  async #send(statements: Statements, undo?: string): Promise<QueryResult[]> {
    const connection = this.#usable();
    const sent = joined(this.#deferred.splice(0), statements);
    try {
      if (connection) {
        await connection.restoreSettings();
        return await connection.send(sent, undo);
      }
      this.#connection = await this.#pool.connect({
        onLost: (error) => {
          this.#fatal ??= error;
          this.#onLost?.(error);
        },
      });
      return await this.#connection.begin(sent, undo);
    } catch (error) {
      this.#fatal = error;
      throw error;
    }
  }

  async #withSavepoint(mode: readonly string[], query: string | Statement): Promise<QueryResult> {
    if (this.#fatal) throw this.#fatal;
    this.#sendPrelude();
    const sent = joined(['savepoint query', ...mode], typeof query === 'string' ? query : [query], ['release query']);
    try {
      return (await this.#send(sent, UNDO_QUERY)).at(-2) as QueryResult;
    } catch (error) {
      if (isRecoverable(error)) await this.#undoQuery();
      throw error;
    }
  }

  async #undoQuery(): Promise<void> {
    try {
      await this.#connection?.send(`${UNDO_QUERY};release query`);
      this.#fatal = undefined;
    } catch {
      // A text that cannot be parsed is rejected whole, so its savepoint was never made. The failure stays final.
    }
  }
}

// With no code, the server refused nothing, so there is nothing to go back from.
const isRecoverable = (error: unknown): boolean =>
  error instanceof DatabaseError && error.code !== undefined && !['unavailable', 'contention'].includes(error.reason);

async function* readCursor(
  execute: (text: string) => Promise<QueryResult>,
  name: string,
  text: string,
): AsyncGenerator<unknown[]> {
  await execute(`declare ${name} no scroll cursor for ${text}`);
  for (let isFull = true; isFull; ) {
    const { rows } = await execute(`fetch ${BATCH} from ${name}`);
    isFull = rows.length === BATCH;
    if (rows.length > 0) yield rows;
  }
}

export async function inTransaction<Result>(
  pool: Lender,
  work: (transaction: Transaction) => Promise<Result>,
): Promise<Result> {
  const transaction = new Transaction(pool);
  try {
    return await work(transaction);
  } finally {
    await transaction.close();
  }
}
