// Runs one statement that a person typed. The login's rights are what keep it in bounds; this adds limits of kind, time and size.

import type { Client } from '../database/driver.ts';
import { classify } from '../database/errors.ts';
import type { Transaction } from '../database/transaction.ts';
import type { Message } from '../i18n/catalogue.ts';
import { mayChangeAuthor, READ_AUTHOR } from './author.ts';

export const MOST_ROWS = 1000;
const MOST_BYTES = 8 * 1024 * 1024;
const KINDS = /^[\s(]*(select|with|values|table|insert|update|delete|merge)\b/i;
const AS_TEXT = { getTypeParser: () => String };
const NUMBER_TYPES = [20, 21, 23, 700, 701, 1700];
/** Not a query, a query that changes rows, and a query that locks them. */
const NOT_A_READ = ['42601', '0A000', '25006'];

export interface Reading {
  kind: 'read';
  columns: { name: string; numeric: boolean }[];
  rows: (string | null)[][];
  hasMore: boolean;
}

export interface Writing {
  kind: 'write';
  count: number;
  /** Triggers and cascades included. */
  tables: { name: string; inserted: number; updated: number; deleted: number }[];
  transaction: string;
}

export class StatementError extends Error {
  readonly reason: Message;

  constructor(reason: Message) {
    super('The statement was refused');
    this.reason = reason;
  }
}

interface Answer {
  command: string;
  rowCount: number | null;
  rows: (string | null)[][];
  fields: { name: string; dataTypeID: number }[];
}

interface ServerError extends Error {
  code?: string;
  severity?: string;
  routine?: string;
  position?: string;
  detail?: string;
  hint?: string;
}

class Session {
  readonly #client: Client;
  readonly #seconds: number;
  readonly #deadline: number;
  #bytes = 0;

  constructor(client: Client, seconds: number) {
    this.#client = client;
    this.#seconds = seconds;
    this.#deadline = performance.now() + seconds * 1000;
    // One value can be a gigabyte, so the answer is measured as it arrives.
    const { stream } = client.connection;
    stream.on('data', (chunk: Buffer) => {
      this.#bytes += chunk.length;
      if (this.#bytes > MOST_BYTES) stream.destroy();
    });
  }

  /** The extended protocol, in which PostgreSQL itself refuses a second statement. The time limit is for all the steps together. */
  async send(text: string): Promise<Answer> {
    await this.#client.query(
      `set local statement_timeout = ${Math.max(Math.ceil(this.#deadline - performance.now()), 1)}`,
    );
    return this.#client.query({ text, queryMode: 'extended', rowMode: 'array', types: AS_TEXT } as never) as never;
  }

  undo(): Promise<unknown> {
    return this.#client.query('rollback to statement');
  }

  explain(error: ServerError, text: string, offset = 0): unknown {
    if (error instanceof StatementError) return error;
    if (this.#bytes > MOST_BYTES) return new StatementError(['.too-large', { limit: MOST_BYTES }]);
    if (!error.severity) return classify(error);
    if (error.code === '57014') return new StatementError(['.too-slow', { seconds: this.#seconds }]);
    if (error.code === '42601' && !KINDS.test(text.replace(/--.*|\/\*.*?\*\//g, '')))
      return new StatementError('.wrong-kind');
    if (error.code === '42601' && error.routine === 'exec_parse_message') return new StatementError('.one-only');
    const line =
      offset && error.position
        ? [...text]
            .slice(0, Number(error.position) - offset)
            .join('')
            .split('\n').length
        : 0;
    return new StatementError([
      '.failed',
      { line, cause: [error.message, error.detail, error.hint].filter(Boolean).join('\n') },
    ]);
  }
}

async function read(session: Session, text: string): Promise<Reading | undefined> {
  try {
    await session.send('set transaction read only');
    await session.send(`declare answer no scroll cursor for ${text}`);
    const { fields, rows } = await session.send(`fetch ${MOST_ROWS + 1} from answer`);
    const columns = fields.map(({ name, dataTypeID }) => ({ name, numeric: NUMBER_TYPES.includes(dataTypeID) }));
    return { kind: 'read', columns, rows: rows.slice(0, MOST_ROWS), hasMore: rows.length > MOST_ROWS };
  } catch (error) {
    if (NOT_A_READ.includes((error as ServerError).code ?? '')) return undefined;
    throw error;
  }
}

async function write(session: Session, text: string): Promise<Writing> {
  const tally = async (): Promise<Answer['rows']> =>
    (
      await session.send(
        'select relname, n_tup_ins, n_tup_upd, n_tup_del from pg_catalog.pg_stat_xact_user_tables order by 1',
      )
    ).rows;
  const author = async (): Promise<string> => JSON.stringify((await session.send(READ_AUTHOR)).rows);
  if (mayChangeAuthor(text)) throw new StatementError('.changes-author');
  const [before, introduced] = [await tally(), await author()];
  const { command, rowCount } = await session.send(text);
  await session.send('set constraints all immediate');
  // One of the application's own functions may have done it.
  if ((await author()) !== introduced) throw new StatementError('.changes-author');
  const tables = (await tally())
    .map(([name, ...counts]) => {
      const earlier = before.find((row) => row[0] === name)?.slice(1);
      const [inserted = 0, updated = 0, deleted = 0] = counts.map(
        (count, index) => Number(count) - Number(earlier?.[index] ?? 0),
      );
      return { name: String(name), inserted, updated, deleted };
    })
    .filter(({ inserted, updated, deleted }) => inserted + updated + deleted > 0);
  // A `with` that changes rows reports only what its last part selected.
  const isPlain = command !== 'SELECT' && !/^\W*with\b/i.test(text);
  const count = isPlain
    ? (rowCount ?? 0)
    : tables.reduce((sum, each) => sum + each.inserted + each.updated + each.deleted, 0);
  const transaction = String((await session.send('select pg_catalog.pg_current_xact_id()')).rows[0]?.[0]);
  return { kind: 'write', count, tables, transaction };
}

async function attempt(session: Session, text: string, keep: (done: Writing) => boolean): Promise<Reading | Writing> {
  // Only queries and changes of rows can be prepared. That shuts out `do`, which could catch its own time-out.
  const probe = 'prepare typed as ';
  await session
    .send(probe + text)
    .catch((error: ServerError) => Promise.reject(session.explain(error, text, probe.length)));
  try {
    const reading = await read(session, text);
    await session.undo();
    if (reading) return reading;
    const writing = await write(session, text);
    if (!keep(writing)) await session.undo();
    return writing;
  } catch (error) {
    throw session.explain(error as ServerError, text);
  }
}

/** Leaves nothing behind, in the data or on the connection, but the rows of a write that `keep` accepts. */
export async function runStatement(
  transaction: Transaction,
  text: string,
  seconds: number,
  keep: (done: Writing) => boolean = () => false,
): Promise<Reading | Writing> {
  await transaction.query('savepoint statement');
  try {
    const result = await transaction.lend((connection) =>
      attempt(new Session(connection.takeClient(), seconds), text, keep),
    );
    await transaction.tidy();
    return result;
  } catch (error) {
    // A rollback leaves prepared statements and session locks. This fails only on a lost connection, which has neither.
    await transaction
      .lend((connection) => connection.send('rollback to statement'))
      .then(() => transaction.tidy())
      .catch(() => {});
    throw error;
  }
}
