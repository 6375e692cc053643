import pgPromise from 'pg-promise';
import type { Limits } from '../common/limits.ts';
import { createDb, type Db, type QueryResult } from './db.ts';
import { classify, DatabaseError } from './errors.ts';
import { Pipeline, type Statement } from './statement.ts';
import { inTransaction, Transaction } from './transaction.ts';

export type Client = Awaited<ReturnType<pgPromise.IDatabase<object>['connect']>>['client'];

export interface Connection {
  /** Sends statements in one round trip, and gives a result for each. */
  send(statements: string | readonly Statement[]): Promise<QueryResult[]>;
  release(): void;
  /** The driver's own client. A connection whose client was taken is not used again. */
  takeClient(): Client;
}

export type PoolLimits = Pick<Limits, 'connections' | 'connectionSeconds' | 'statementSeconds'> &
  Partial<Pick<Limits, 'idleTransactionSeconds'>>;

const pgp = pgPromise({ noWarnings: true });

const [INT8, DATE, TEXT_ARRAY, DATE_ARRAY]: [number, number, number, number] = [20, 1082, 1009, 1182];
const STATEMENT_CANCELLED = '57014';
/** How long past the statement limit a silent server is waited for. */
const SILENCE_SECONDS = 5;

function parseBigint(text: string): number {
  const value = Number(text);
  if (!Number.isSafeInteger(value)) throw new RangeError(`${text} is too large for a number: select it as ::text`);
  return value;
}

// A date has no time zone, so it stays `YYYY-MM-DD`.
const parsers = new Map<number, (text: string) => unknown>([
  [INT8, parseBigint],
  [DATE, String],
  [DATE_ARRAY, pgp.pg.types.getTypeParser(TEXT_ARRAY)],
]);

// Given to our own pools, so that a host application's use of pg is left alone.
const types = {
  getTypeParser: (oid: number) => parsers.get(oid) ?? pgp.pg.types.getTypeParser(oid),
  setTypeParser: pgp.pg.types.setTypeParser,
};

const sendBound = (client: Client, statements: readonly Statement[]): Promise<QueryResult[]> =>
  new Promise((resolve, reject) => {
    const done = (error: unknown, results: unknown): void =>
      error ? reject(error) : resolve([results].flat() as QueryResult[]);
    client.query(new Pipeline(statements, done) as never);
  });

/** Connections to one database. Settings are made for each transaction, which keeps poolers such as PgBouncer usable. */
export class Pool {
  /** Every query in a read-only transaction of its own, in one round trip. */
  readonly reader: Db;
  /** Every query committed on its own. */
  readonly writer: Db;
  /** What a transaction starts with. */
  readonly begin: readonly string[];
  readonly limits: PoolLimits;
  readonly timeLimit: string;
  readonly #database: pgPromise.IDatabase<object>;

  constructor(url: string, limits: PoolLimits) {
    const statementMs = Math.ceil(limits.statementSeconds * 1000);
    this.limits = limits;
    this.timeLimit = `set local statement_timeout = ${statementMs};`;
    // The level is named, because locking and then reading needs a fresh snapshot whatever the server's default is.
    // The server keeps the idle limit, so it also frees the locks of a process that is frozen or cut off.
    this.begin = [
      'begin isolation level read committed',
      `set local statement_timeout = ${statementMs}`,
      `set local idle_in_transaction_session_timeout = ${Math.ceil((limits.idleTransactionSeconds ?? 0) * 1000)}`,
    ];
    this.#database = pgp({
      connectionString: url,
      max: limits.connections,
      connectionTimeoutMillis: limits.connectionSeconds * 1000,
      query_timeout: statementMs && statementMs + SILENCE_SECONDS * 1000,
      idleTimeoutMillis: 60_000,
      allowExitOnIdle: true,
      keepAlive: true,
      application_name: 'handrail',
      types,
    });
    // pg-promise removes its own listener as soon as the pool is told to end, while connections can still fail.
    this.#database.$pool.on('error', () => {});
    this.reader = this.#standalone('set transaction read only;');
    this.writer = this.#standalone('');
  }

  #standalone(mode: string): Db {
    const pool = this;
    return createDb({
      // Statements sent together form one implicit transaction.
      execute: (query) => this.execute(query, mode),
      atomically: (work) =>
        inTransaction(this, async (transaction) => {
          if (mode) transaction.defer(mode);
          const result = await work(transaction.db);
          await transaction.commit();
          return result;
        }),
      async *batches(text) {
        const transaction = new Transaction(pool);
        transaction.defer('set transaction read only');
        try {
          yield* transaction.db.batches(text);
        } finally {
          await transaction.close();
        }
      },
    });
  }

  /** One query in a transaction of its own, in one round trip. */
  execute(query: string | Statement, mode = ''): Promise<QueryResult> {
    if (typeof query === 'string') return this.command(mode + this.timeLimit + query);
    return inTransaction(this, async (transaction) => {
      if (mode) transaction.defer(mode);
      return (await transaction.commit([query])) as QueryResult;
    });
  }

  async connect(onLost?: (error: DatabaseError) => void): Promise<Connection> {
    const client = await this.#database
      .connect({ onLost: (error) => onLost?.(classify(error)) })
      .catch((error: unknown) => {
        throw classify(error);
      });
    let broken = false;
    return {
      send: (sent) =>
        (typeof sent === 'string' ? client.multiResult(sent) : sendBound(client.client, sent)).catch(
          (error: unknown) => {
            const failure = error instanceof DatabaseError ? error : classify(error);
            broken ||= failure.reason === 'unavailable' && failure.code !== STATEMENT_CANCELLED;
            throw failure;
          },
        ),
      release: () => void client.done(broken),
      takeClient() {
        broken = true;
        return client.client;
      },
    };
  }

  async close(): Promise<void> {
    await this.#database.$pool.end();
  }

  /** The value of a text expression. It goes straight to the driver, since it serves every request. */
  async value(expression: string, before = ''): Promise<string> {
    try {
      const text = `${before}${this.timeLimit}select ${expression} as value`;
      const results = (await (this.#database.$pool as unknown as Client).query(text)) as unknown as QueryResult[];
      return ((results.at(-1) as QueryResult).rows[0] as { value: string }).value;
    } catch (error) {
      throw classify(error);
    }
  }

  /** Sends text as it is, for statements that refuse to run in a transaction. */
  async command(text: string): Promise<QueryResult> {
    const connection = await this.connect();
    try {
      return (await connection.send(text)).at(-1) as QueryResult;
    } finally {
      connection.release();
    }
  }
}

/** One connection with no time limit, for upkeep. */
export async function withPool<Result>(url: string, work: (pool: Pool) => Promise<Result>): Promise<Result> {
  const pool = new Pool(url, { connections: 1, connectionSeconds: 10, statementSeconds: 0 });
  try {
    return await work(pool);
  } finally {
    await pool.close();
  }
}
