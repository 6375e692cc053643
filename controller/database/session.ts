import type { Client } from './driver.ts';
import { PreparedStatements } from './recurring.ts';
import type { QueryResult } from './statement.ts';

/** What quoting and the reading of results rest on. `DateStyle` keeps its order of day and month, which is for input. */
const SETTINGS = {
  standard_conforming_strings: 'on',
  DateStyle: 'ISO',
  IntervalStyle: 'postgres',
  extra_float_digits: '1',
  bytea_output: 'hex',
  array_nulls: 'on',
};
/** The driver names this one as it connects, and poolers keep it for each of their clients. */
const ENCODING = { client_encoding: 'UTF8' };
const EXPECTED: Record<string, string | undefined> = { ...SETTINGS, ...ENCODING };

const set = (scope: 'session' | 'local', settings: object): string[] =>
  Object.entries(settings).map(([name, value]) => `set ${scope} ${name} = '${value}'`);

/** Locking and then reading needs a fresh snapshot, whatever the server's default is. */
export const ISOLATION = 'isolation level read committed';
export const LOCAL_SETTINGS = set('local', SETTINGS);
export const RESTORE_SETTINGS = set('local', EXPECTED).join(';');

/** Takes back all that statements can leave on a server's connection beyond their transaction. */
export const TIDY = [
  'close all',
  'reset all',
  'deallocate all',
  'unlisten *',
  'discard temp',
  'discard sequences',
  'select pg_catalog.pg_advisory_unlock_all()',
];

/** What is known of the server's side of one of the driver's clients. */
export class Session {
  /** The settings hold for the whole connection. Behind a pooler they cannot, so each transaction makes them. */
  isPinned = false;
  /** A statement has, or may have, changed the settings for good, so the connection is not used again. */
  isSpent = false;
  readonly prepared = new PreparedStatements();
  readonly #wrong = new Set<string>();

  /** Whether the server has reported a wrong setting since this was last asked. */
  takeWrongSettings(): boolean {
    if (this.#wrong.size === 0) return false;
    this.#wrong.clear();
    return true;
  }

  async open(client: Client): Promise<void> {
    const ask = `set transaction ${ISOLATION};select pg_catalog.pg_backend_pid() as pid`;
    const [, { rows }] = (await client.query(ask)) as unknown as [unknown, QueryResult];
    this.isPinned = (rows[0] as { pid: number }).pid === client.processID;
    if (this.isPinned)
      await client.query(set('session', { ...SETTINGS, default_transaction_isolation: 'read committed' }).join(';'));
    client.connection.on('parameterStatus', ({ parameterName, parameterValue }) =>
      this.#note(parameterName, parameterValue),
    );
  }

  #note(name: string, value: string): void {
    const expected = EXPECTED[name];
    if (expected === undefined || value.split(',')[0] === expected) this.#wrong.delete(name);
    else {
      this.#wrong.add(name);
      this.isSpent ||= this.isPinned || name in ENCODING;
    }
  }
}
