import pgPromise from 'pg-promise';
import { DatabaseError } from './errors.ts';

export type Parameter = string | number | boolean | Date | Buffer | null | undefined;

/** One statement whose values travel apart from its text, so that PostgreSQL's error log never holds them. */
export interface Statement {
  text: string;
  values?: readonly Parameter[];
}

/** A text of any number of statements, or statements with bound values. Either takes one round trip. */
export type Statements = string | readonly Statement[];

export interface QueryResult {
  rows: unknown[];
  rowCount: number | null;
}

/** Puts single statements around others. */
export function joined(before: readonly string[], middle: Statements, after: readonly string[] = []): Statements {
  // The new line ends a comment.
  if (typeof middle === 'string') return [...before, after.length > 0 ? `${middle}\n` : middle, ...after].join(';');
  return [...before.map((text) => ({ text })), ...middle, ...after.map((text) => ({ text }))];
}

/** What is used of the driver's connection. */
interface Wire {
  parse(message: { text: string }): void;
  bind(message: { values: unknown[] }): void;
  describe(message: { type: 'P' }): void;
  execute(message?: undefined): void;
  sync(): void;
}

type Done = (error: unknown, results?: unknown) => void;

const { Query } = pgPromise({ noWarnings: true }).pg as unknown as {
  Query: new (config: { text: string; queryMode: 'extended'; callback: Done }) => object;
};

const GIVES_NO_ROWS = /^(begin|commit|set|savepoint|release)\b/;

function wireForm(value: Parameter): string | Buffer | null {
  if (value === null || value === undefined) return null;
  if (value instanceof Date) return value.toISOString();
  if (typeof value !== 'string') return Buffer.isBuffer(value) ? value : String(value);
  if (value.includes('\0')) throw new DatabaseError('invalid', 'PostgreSQL cannot store the NUL character');
  return value;
}

/** A query for the driver that sends several statements in one round trip. Its own would take one for each. */
export class Pipeline extends Query {
  readonly #statements: { text: string; values: unknown[] }[];

  constructor(statements: readonly Statement[], callback: Done) {
    super({ text: '', queryMode: 'extended', callback });
    this.#statements = statements.map(({ text, values = [] }) => ({ text, values: values.map(wireForm) }));
  }

  prepare(wire: Wire): void {
    for (const { text, values } of this.#statements) {
      wire.parse({ text });
      wire.bind({ values });
      if (!GIVES_NO_ROWS.test(text)) wire.describe({ type: 'P' });
      wire.execute();
    }
    wire.sync();
  }
}
