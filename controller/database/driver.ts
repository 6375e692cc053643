// The driver keeps its defaults and its type parsers for the whole process, where a host application may change them.
// Our connections neither follow those changes nor make any.

import { createRequire } from 'node:module';
import type { Duplex } from 'node:stream';
import pgPromise from 'pg-promise';
import { suggest } from '../common/suggest.ts';

export type Client = Awaited<ReturnType<pgPromise.IDatabase<object>['connect']>>['client'] & {
  /** What the server gave as its process id. A pooler makes one up. */
  processID: number;
  connection: NodeJS.EventEmitter & { stream: Duplex };
  getTransactionStatus(): 'I' | 'T' | 'E' | null;
  release(discard?: boolean): void;
};

/** What is used of the driver's pool. */
export interface Clients {
  readonly totalCount: number;
  readonly idleCount: number;
  readonly waitingCount: number;
  connect(): Promise<Client>;
  end(): Promise<void>;
}

type Parser = (text: string) => unknown;
type Options = Record<string, unknown>;

const pgp = pgPromise({ noWarnings: true });
const defaults = pgp.pg.defaults as unknown as Options;

const [INT8, DATE, TEXT_ARRAY, DATE_ARRAY, NUMERIC_ARRAY] = [20, 1082, 1009, 1182, 1231];
/** The defaults that change what a query does. Those that say how to reach the server still hold. */
const BEHAVIOUR = [
  'options',
  'statement_timeout',
  'lock_timeout',
  'idle_in_transaction_session_timeout',
  'query_timeout',
];

function parseBigint(text: string): number {
  const value = Number(text);
  if (!Number.isSafeInteger(value)) throw new RangeError(`${text} is too large for a number: select it as ::text`);
  return value;
}

function readParsers(): Map<number, Parser> {
  const parsers = new Map<number, Parser>();
  const driver = createRequire(createRequire(import.meta.url).resolve('pg-promise')).resolve('pg');
  createRequire(driver)('pg-types/lib/textParsers').init((oid: number, parser: Parser) => parsers.set(oid, parser));
  const texts = parsers.get(TEXT_ARRAY) as Parser;
  // A date has no time zone, so it stays `YYYY-MM-DD`.
  return parsers.set(INT8, parseBigint).set(DATE, String).set(DATE_ARRAY, texts).set(NUMERIC_ARRAY, texts);
}

const parsers = readParsers();

class OwnClient extends (pgp.pg.Client as unknown as new (
  options: Options,
) => { binary: boolean; connectionParameters: Options }) {
  constructor(options: Options) {
    super(options);
    this.binary = false;
    for (const name of BEHAVIOUR)
      if (this.connectionParameters[name] === defaults[name]) this.connectionParameters[name] = options[name];
  }
}

export function openClients(options: Options): Clients {
  const types = { getTypeParser: (oid: number) => parsers.get(oid) ?? String };
  const { $pool } = pgp({ ...options, types, Client: OwnClient } as never);
  // pg-promise removes its own listener as soon as the pool is told to end, while connections can still fail.
  $pool.on('error', () => {});
  return $pool as unknown as Clients;
}

/** pg-promise calls a placeholder a property, and does not say that it is one of a query. */
function explainPlaceholder(error: unknown, values: unknown): unknown {
  const path = error instanceof Error && /^Property '(.+)' doesn't exist/.exec(error.message)?.[1];
  if (!path) return error;
  const outer = path.split('.').slice(0, -1);
  const holder = outer.reduce((inner, key) => Object(inner)[key], values);
  const known = Object.keys(Object(holder)).map((key) => [...outer, key].join('.'));
  return new Error(`${error.message} The query has $(${path}), but is given no such value. ${suggest(path, known)}`);
}

/** Writes values into a statement's text. */
export function format(sql: string, values: unknown): string {
  const { parseInputDatesAsUTC } = defaults;
  defaults.parseInputDatesAsUTC = false;
  try {
    return pgPromise.as.format(sql, values);
  } catch (error) {
    throw explainPlaceholder(error, values);
  } finally {
    defaults.parseInputDatesAsUTC = parseInputDatesAsUTC;
  }
}
