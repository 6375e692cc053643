import { createDb, type Db, type QueryResult } from './db.ts';
import { DatabaseError } from './errors.ts';
import type { Connection, Pool } from './pool.ts';

/**
 * One transaction on one connection. `begin` travels with the first statement and `commit` with the last,
 * so neither costs a round trip.
 */
export class Transaction {
  /** For business code. A failed query is undone alone, so an action may catch the error and go on. */
  readonly db: Db = createDb((text) => this.#inTurn(() => this.#withSavepoint(text)));
  readonly #pool: Pool;
  #connection: Connection | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #ended = false;
  /** An error after which nothing may commit, even if the action caught it. */
  #fatal: unknown;

  constructor(pool: Pool) {
    this.#pool = pool;
  }

  /** Sees what this transaction has written, but cannot write. Releasing the savepoint restores the mode. */
  get reader(): Db {
    return createDb((text) => this.#inTurn(() => this.#withSavepoint(`set transaction read only;${text}`)));
  }

  /** For the framework's own statements: gives the last one's result, and any failure is final. */
  query(text: string): Promise<QueryResult> {
    return this.#inTurn(async () => (await this.#send(text)).at(-1) as QueryResult);
  }

  commit(lastStatements = ''): Promise<void> {
    return this.#inTurn(async () => {
      await this.#send(`${lastStatements};commit`);
      this.#end();
    });
  }

  /** Rolls back, unless already committed. */
  async close(): Promise<void> {
    await this.#queue;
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

  // A connection runs one statement at a time, and a savepoint must be restored before the next one.
  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }

  async #send(text: string): Promise<QueryResult[]> {
    if (this.#ended) throw new Error('This transaction has ended. Is an `await` missing before a query?');
    if (this.#fatal) throw this.#fatal;
    try {
      if (this.#connection) return await this.#connection.send(text);
      this.#connection = await this.#pool.connect();
      // Named, because locking and then reading needs a fresh snapshot whatever the server's default is.
      return await this.#connection.send(`begin isolation level read committed;${this.#pool.timeLimits}${text}`);
    } catch (error) {
      this.#fatal = error;
      throw error;
    }
  }

  async #withSavepoint(text: string): Promise<QueryResult> {
    if (this.#fatal) throw this.#fatal;
    try {
      return (await this.#send(`savepoint query;${text}\n;release query`)).at(-2) as QueryResult;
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
