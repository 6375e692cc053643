// PostgreSQL takes longer to plan a list's statement than to run it. One that recurs unchanged is therefore prepared,
// once for each connection. Behind a pooler, and inside an action's transaction, it is sent as it is.

import type { DatabaseError } from './errors.ts';

const MARK = '/* recurring */ ';
const MOST_FOR_A_CONNECTION = 100;
/** The application has run `deallocate`, or a migration has changed the type of a column that is selected. */
const OUT_OF_DATE = ['26000', '0A000'];

/** Marks one `select` that is made from declarations alone. The server keeps its text, so nothing typed may be in it. */
export const recurring = (sql: string): string => MARK + sql;

export const isRecurring = (query: unknown): boolean => typeof query === 'string' && query.startsWith(MARK);

/** The statements that one connection has prepared. */
export class PreparedStatements {
  readonly #names = new Map<string, string>();
  #count = 0;

  /** Runs a recurring statement, by whatever text is the shortest way to its result. */
  async run<Result>(sql: string, send: (text: string) => Promise<Result>): Promise<Result> {
    const known = this.#names.get(sql);
    if (!known && this.#count >= MOST_FOR_A_CONNECTION) return send(sql);
    const name = known ?? `handrail_${++this.#count}`;
    try {
      const result = await send(known ? `execute ${name}` : `prepare ${name} as ${sql}\n;execute ${name}`);
      if (!known) this.#names.set(sql, name);
      return result;
    } catch (error) {
      if (!known || !OUT_OF_DATE.includes((error as DatabaseError).code ?? '')) throw error;
      this.#names.delete(sql);
      return send(sql);
    }
  }
}
