import { literalOf } from './call.ts';
import { createDb, type Db, type QueryResult } from './db.ts';
import { DatabaseError } from './errors.ts';
import type { Connection, Pool } from './pool.ts';
import type { Statement } from './statement.ts';

const BATCH = 1000;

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
  readonly db: Db = this.#dbWith('');
  readonly #pool: Pool;
  // A connection runs one statement at a time, and a savepoint must be restored before the next one.
  readonly #statements = new Queue();
  #connection: Connection | undefined;
  readonly #deferred: string[] = [];
  #prelude: string[] = [];
  #cursors = 0;
  #ended = false;
  /** An error after which nothing may commit, even if the action caught it. */
  #fatal: unknown;
  #onLost: ((error: unknown) => void) | undefined;

  constructor(pool: Pool) {
    this.#pool = pool;
  }

  /** Sees what this transaction has written, but cannot write. Releasing the savepoint restores the mode. */
  get reader(): Db {
    return this.#dbWith('set transaction read only;');
  }

  /** For the framework's own statements: gives the last one's result, and any failure is final. */
  query(statements: string | readonly Statement[]): Promise<QueryResult> {
    return this.#statements.add(async () => (await this.#send(statements)).at(-1) as QueryResult);
  }

  /** Sends a statement along with the next one. */
  defer(text: string): void {
    this.#deferred.push(text);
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
    await this.query('select');
    return this.#statements.add(() => work(this.#connection as Connection));
  }

  /** Stops waiting for business code once the connection is lost, as it is when that code hangs. */
  unlessLost<Result>(work: Result | Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#onLost = reject;
      Promise.resolve(work).then(resolve, reject);
    });
  }

  /** Sends some last statements with the commit, and gives the result of the last of them. */
  commit(last: string | readonly Statement[] = ''): Promise<QueryResult | undefined> {
    return this.#statements.add(async () => {
      const results = await this.#send(typeof last === 'string' ? `${last};commit` : [...last, { text: 'commit' }]);
      this.#end();
      return results.at(-2);
    });
  }

  /** Rolls back, unless already committed. */
  async close(): Promise<void> {
    await this.#statements.last;
    if (this.#ended) return;
    this.#ended = true;
    // A rollback only fails on a dead connection, which the server rolls back by itself.
    await this.#connection?.send('rollback').catch(() => {});
    this.#end();
  }

  #end(): void {
    this.#ended = true;
    this.#connection?.release();
  }

  #dbWith(mode: string): Db {
    const execute = (query: string | Statement): Promise<QueryResult> =>
      this.#statements.add(() => this.#withSavepoint(mode, query));
    // Savepoints nest, so two parts side by side would undo each other's work.
    const parts = new Queue();
    return createDb({
      execute,
      atomically: (work) => parts.add(() => this.#asOnePart(() => work(this.#dbWith(mode)))),
      batches: (text) => readCursor(execute, `batches_${++this.#cursors}`, text),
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

  async #send(statements: string | readonly Statement[]): Promise<QueryResult[]> {
    if (this.#ended) throw new Error('This transaction has ended. Is an `await` missing before a query?');
    if (this.#fatal) throw this.#fatal;
    const before = [...(this.#connection ? [] : this.#pool.begin), ...this.#deferred.splice(0)];
    try {
      this.#connection ??= await this.#pool.connect((error) => {
        this.#fatal ??= error;
        this.#onLost?.(error);
      });
      return await this.#connection.send(
        typeof statements === 'string'
          ? [...before, statements].join(';')
          : [...before.map((text) => ({ text })), ...statements],
      );
    } catch (error) {
      this.#fatal = error;
      throw error;
    }
  }

  async #withSavepoint(mode: string, query: string | Statement): Promise<QueryResult> {
    if (this.#fatal) throw this.#fatal;
    this.#sendPrelude();
    try {
      const sent =
        typeof query === 'string'
          ? `savepoint query;${mode}${query}\n;release query`
          : [{ text: 'savepoint query' }, ...(mode ? [{ text: mode }] : []), query, { text: 'release query' }];
      return (await this.#send(sent)).at(-2) as QueryResult;
    } catch (error) {
      if (isRecoverable(error)) {
        this.#fatal = undefined;
        await this.#send('rollback to query;release query');
      }
      throw error;
    }
  }
}

function isRecoverable(error: unknown): boolean {
  if (!(error instanceof DatabaseError) || error.reason === 'unavailable' || error.reason === 'contention')
    return false;
  // A syntax error rejects the whole text, so its savepoint was never made.
  return error.code !== '42601';
}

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
  pool: Pool,
  work: (transaction: Transaction) => Promise<Result>,
): Promise<Result> {
  const transaction = new Transaction(pool);
  try {
    return await work(transaction);
  } finally {
    await transaction.close();
  }
}
