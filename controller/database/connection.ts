import type { Client } from './driver.ts';
import { classify, DatabaseError } from './errors.ts';
import { ISOLATION, LOCAL_SETTINGS, RESTORE_SETTINGS, type Session } from './session.ts';
import { joined, Pipeline, type QueryResult, type Statements } from './statement.ts';

export interface Borrower {
  onLost?(error: DatabaseError): void;
}

/** Where transactions get their connections. */
export interface Lender {
  connect(borrower?: Borrower): Promise<Connection>;
}

/** The statements that set the time limits of a transaction. */
export type TimeLimits = Record<'statement' | 'statementByCall' | 'idle', string>;

interface Terms extends Borrower {
  limits: TimeLimits;
  onServerReadOnly(): void;
}

const STATEMENT_CANCELLED = '57014';
const NO_SUCH_SAVEPOINT = '3B001';
const START_AGAIN = 'rollback;begin';
const IS_READ_ONLY = `select pg_catalog.pg_is_in_recovery()
  or pg_catalog.current_setting('default_transaction_read_only')::boolean as "isReadOnly"`;

/** One connection, from when it is taken from its pool until it is released. */
export class Connection {
  readonly #client: Client;
  readonly #session: Session;
  readonly #terms: Terms;
  #canServe = true;
  readonly #onError = (error: unknown): void => {
    this.#canServe = false;
    this.#terms.onLost?.(classify(error));
  };

  constructor(client: Client, session: Session, terms: Terms) {
    this.#client = client;
    this.#session = session;
    this.#terms = terms;
    client.on('error', this.#onError);
  }

  /** For a client that has just connected. */
  async prepare(): Promise<void> {
    try {
      await this.#session.open(this.#client);
    } catch (error) {
      this.#canServe = false;
      this.release();
      throw error;
    }
  }

  /** What a transaction on this connection is set up with. */
  get settings(): string[] {
    const { statement, idle } = this.#terms.limits;
    return this.#session.isPinned ? [statement, idle] : [statement, idle, ...LOCAL_SETTINGS];
  }

  /**
   * Sends statements in one round trip, and gives a result for each.
   * `undo` is how to get back to a working transaction, should a failure need looking into.
   */
  async send(statements: Statements, undo = START_AGAIN): Promise<QueryResult[]> {
    try {
      return await this.#exchange(statements);
    } catch (error) {
      if ((error as DatabaseError).reason !== 'read-only') throw error;
      await this.requireWritable(undo, error).catch((failure: DatabaseError) =>
        failure.code === NO_SUCH_SAVEPOINT ? this.requireWritable(START_AGAIN, error) : Promise.reject(failure),
      );
      throw error;
    }
  }

  /** Begins a transaction with these statements. */
  async begin(statements: Statements, undo?: string): Promise<QueryResult[]> {
    const opening = [`begin ${ISOLATION}`, ...this.settings];
    this.#session.takeWrongSettings();
    // A text is parsed whole before any of it runs, so settings that travel with it come too late for its backslashes.
    const mustWait = !this.#session.isPinned && typeof statements === 'string' && statements.includes('\\');
    if (!mustWait) return this.send(joined(opening, statements), undo);
    await this.send(opening.join(';'));
    return this.send(statements, undo);
  }

  /** Runs statements as a transaction of their own, and gives the result of the last. */
  async transact(statements: Statements): Promise<QueryResult> {
    // What is sent in one round trip is a transaction by itself. Only in a text does `set` know that it is in one.
    const isText = typeof statements === 'string';
    const isImplicit = this.#session.isPinned && (isText || statements.length === 1);
    const { statement, statementByCall } = this.#terms.limits;
    try {
      const results = isImplicit
        ? await this.send(joined([isText ? statement : statementByCall], statements))
        : await this.begin(joined([], statements, ['commit']));
      return results.at(isImplicit ? -1 : -2) as QueryResult;
    } catch (error) {
      if (!isImplicit || (error as DatabaseError).reason === 'read-only') await this.rollBack();
      throw error;
    }
  }

  /** As `transact`, for a statement that `recurring` has marked. */
  transactRecurring(before: readonly string[], sql: string): Promise<QueryResult> {
    const send = (text: string): Promise<QueryResult> => this.transact(joined(before, text));
    return this.#session.isPinned ? this.#session.prepared.run(sql, send) : send(sql);
  }

  /** One that cannot serve is closed instead, which makes a pooler close its own to the server. */
  async rollBack(): Promise<void> {
    // It only fails on a dead connection, which the server rolls back by itself.
    if (this.#canServe) await this.#exchange('rollback').catch(() => {});
  }

  /** Puts back, for the rest of the transaction, settings that the application's own statement has changed. */
  async restoreSettings(): Promise<void> {
    if (this.#session.takeWrongSettings()) await this.#exchange(RESTORE_SETTINGS);
  }

  /** Fails if the whole server refuses writes, as the one left behind by a failover does. */
  async requireWritable(before: string, cause?: unknown): Promise<void> {
    const { rows } = (await this.#exchange(`${before};${IS_READ_ONLY}`)).at(-1) as QueryResult;
    if (!(rows[0] as { isReadOnly: boolean }).isReadOnly) return;
    this.#canServe = false;
    this.#terms.onServerReadOnly();
    throw new DatabaseError('unavailable', 'The database server is read-only', (cause as Error | undefined)?.cause);
  }

  /** Passes on a channel's notices until it is released. Behind a pooler none would come, so it gives false. */
  async listen(channel: string, onNotice: (payload: string) => void): Promise<boolean> {
    if (!this.#session.isPinned) return false;
    this.takeClient().on('notification', ({ payload }) => onNotice(payload));
    await this.send(`listen ${channel}`);
    return true;
  }

  /** It is closed on release. */
  retire(): void {
    this.#session.isSpent = true;
  }

  /** The driver's own client. A connection whose client was taken is not used again. */
  takeClient(): Client {
    this.retire();
    return this.#client;
  }

  release(): void {
    const isIdle = this.#client.getTransactionStatus() === 'I';
    this.#client.release(!this.#canServe || !isIdle || this.#session.isSpent);
    this.#client.removeListener('error', this.#onError);
  }

  #exchange(statements: Statements): Promise<QueryResult[]> {
    return new Promise((resolve, reject) => {
      const done = (error: unknown, results: unknown): void =>
        error ? reject(this.#failure(error)) : resolve(Array.isArray(results) ? results : [results as QueryResult]);
      if (typeof statements === 'string') this.#client.query(statements, done as never);
      else this.#client.query(new Pipeline(statements, done) as never);
    });
  }

  #failure(error: unknown): DatabaseError {
    const failure = classify(error);
    if (failure.reason === 'unavailable' && failure.code !== STATEMENT_CANCELLED) this.#canServe = false;
    return failure;
  }
}
