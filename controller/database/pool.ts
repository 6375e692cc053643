import type { Limits } from '../common/limits.ts';
import { Places } from '../common/places.ts';
import { type Borrower, Connection, type TimeLimits } from './connection.ts';
import { createDb, type Db } from './db.ts';
import { type Client, type Clients, openClients } from './driver.ts';
import { classify, DatabaseError } from './errors.ts';
import { isRecurring } from './recurring.ts';
import { ISOLATION, Session } from './session.ts';
import { joined, type QueryResult, type Statement } from './statement.ts';
import { inTransaction, READ_ONLY, Transaction } from './transaction.ts';

export type PoolLimits = Pick<Limits, 'connections' | 'connectionSeconds' | 'statementSeconds'> &
  Partial<Pick<Limits, 'idleTransactionSeconds'>>;

/** `sourceRoot` is given in development, for a failed query to name its place in the application. */
type PoolOptions = PoolLimits & { sourceRoot?: string | undefined };

/** How long past the statement limit a silent server is waited for. */
const SILENCE_SECONDS = 5;

const tooManyCursors = (): Error =>
  new DatabaseError('unavailable', 'Too many downloads are reading the database at once');

/** Connections to one database, directly or through a transaction pooler such as PgBouncer. */
export class Pool {
  /** Every query in a read-only transaction of its own, in one round trip. */
  readonly reader: Db = this.#standalone([READ_ONLY]);
  /** Every query committed on its own. */
  readonly writer: Db = this.#standalone([]);
  readonly limits: PoolOptions;
  readonly #url: string;
  readonly #timeLimits: TimeLimits;
  readonly #clients: Clients;
  /** A cursor holds its connection for as long as its reader takes, so cursors get only half of them. */
  readonly #cursors: Places;
  readonly #sessions = new WeakMap<Client, Session>();
  /** The clients that have connected since a server was last found to be read-only. */
  #trusted = new WeakSet<Client>();

  constructor(url: string, limits: PoolOptions) {
    const statementMs = Math.ceil(limits.statementSeconds * 1000);
    this.limits = limits;
    this.#url = url;
    this.#cursors = new Places(Math.ceil(limits.connections / 2));
    this.#timeLimits = {
      statement: `set local statement_timeout = ${statementMs}`,
      statementByCall: `select pg_catalog.set_config('statement_timeout', '${statementMs}', true)`,
      // The server keeps the idle limit, so it also frees the locks of a process that is frozen or cut off.
      idle: `set local idle_in_transaction_session_timeout = ${Math.ceil((limits.idleTransactionSeconds ?? 0) * 1000)}`,
    };
    this.#clients = openClients({
      connectionString: url,
      max: limits.connections,
      connectionTimeoutMillis: limits.connectionSeconds * 1000,
      query_timeout: statementMs && statementMs + SILENCE_SECONDS * 1000,
      idleTimeoutMillis: 60_000,
      allowExitOnIdle: true,
      keepAlive: true,
      application_name: 'handrail',
    });
  }

  /** How many connections are lent or idle, and how many borrowers wait for one. */
  get usage(): Record<'busy' | 'idle' | 'waiting', number> {
    const { totalCount, idleCount, waitingCount } = this.#clients;
    return { busy: totalCount - idleCount, idle: idleCount, waiting: waitingCount };
  }

  /** A pool on the same database that shares no connection with this one. */
  another(limits: Partial<PoolLimits>): Pool {
    return new Pool(this.#url, { ...this.limits, ...limits });
  }

  #standalone(mode: readonly string[]): Db {
    const pool = this;
    return createDb({
      execute: (query) => this.execute(query, mode),
      sourceRoot: () => this.limits.sourceRoot,
      atomically: (work) =>
        inTransaction(this, async (transaction) => {
          for (const text of mode) transaction.defer(text);
          const result = await work(transaction.db);
          await transaction.commit();
          return result;
        }),
      async *batches(text) {
        await pool.#cursors.take({ seconds: pool.limits.connectionSeconds, error: tooManyCursors });
        const transaction = new Transaction(pool);
        transaction.defer(READ_ONLY);
        try {
          yield* transaction.db.batches(text);
        } finally {
          await transaction.close().finally(() => pool.#cursors.leave());
        }
      },
    });
  }

  async connect({ onLost }: Borrower = {}): Promise<Connection> {
    try {
      let client = await this.#clients.connect();
      while (this.#sessions.has(client) && !this.#trusted.has(client)) {
        client.release(true);
        client = await this.#clients.connect();
      }
      const known = this.#sessions.get(client);
      const session = known ?? new Session();
      const connection = new Connection(client, session, {
        limits: this.#timeLimits,
        onLost,
        onServerReadOnly: this.#distrustAll,
      });
      if (known) return connection;
      this.#sessions.set(client, session);
      this.#trusted.add(client);
      await connection.prepare();
      return connection;
    } catch (error) {
      throw classify(error, 'unavailable');
    }
  }

  // The address may lead to another server by now, which only a new connection finds out.
  readonly #distrustAll = (): void => {
    this.#trusted = new WeakSet();
  };

  close(): Promise<void> {
    return this.#clients.end();
  }

  /** One query in a transaction of its own, in one round trip. */
  execute(query: string | Statement, before: readonly string[] = []): Promise<QueryResult> {
    return this.#borrow((connection) =>
      isRecurring(query)
        ? connection.transactRecurring(before, query as string)
        : connection.transact(joined(before, typeof query === 'string' ? query : [query])),
    );
  }

  /** Sends text as it is, for statements that refuse to run in a transaction. It must hold nothing that a person typed. */
  command(text: string): Promise<QueryResult> {
    return this.#borrow(async (connection) => (await connection.send(text, 'rollback')).at(-1) as QueryResult);
  }

  /** Fails unless the server answers and accepts writes. */
  checkHealth(): Promise<void> {
    return this.#borrow((connection) => connection.requireWritable(`set transaction ${ISOLATION}`));
  }

  async #borrow<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    const connection = await this.connect();
    try {
      return await work(connection);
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
