import { suggest } from '../common/suggest.ts';
import type { Pool, PoolLimits } from './pool.ts';
import { Transaction } from './transaction.ts';

/** A further database, or a further login. Its address is in the variable `NAME_DATABASE_URL`. */
export interface SourceOptions {
  /**
   * Makes it a restricted login on the application's own database, which may use these tables and nothing else.
   * The embedded database creates that login. Elsewhere the source is off until its variable is set.
   */
  tables?: Readonly<Record<string, 'read' | 'write'>>;
  limits?: Partial<PoolLimits>;
}

export const variableOf = (source: string): string => `${source.toUpperCase().replaceAll('-', '_')}_DATABASE_URL`;

/** Every declared source. One that is off has no pool. */
export type SourcePools = ReadonlyMap<string, Pool | undefined>;

export function poolOf(pools: SourcePools, name: string): Pool | undefined {
  if (!pools.has(name)) throw new Error(`No source "${name}" in config.ts. ${suggest(name, pools.keys())}`);
  return pools.get(name);
}

export function requirePool(pools: SourcePools, name: string): Pool {
  const pool = poolOf(pools, name);
  if (!pool) throw new Error(`The source "${name}" is off: set ${variableOf(name)}`);
  return pool;
}

/** The transactions that one POST has opened on the sources. */
export class SourceTransactions {
  readonly #pools: SourcePools;
  readonly #open = new Map<string, Transaction>();

  constructor(pools: SourcePools) {
    this.#pools = pools;
  }

  of(name: string): Transaction {
    const transaction = this.#open.get(name) ?? new Transaction(requirePool(this.#pools, name));
    this.#open.set(name, transaction);
    return transaction;
  }

  /**
   * Two databases cannot commit as one. Whatever could make a source refuse is tried first, and it commits after the
   * record of the submission: a crash in between loses its part, but nothing is ever done twice.
   */
  async commitAround(commitMain: () => Promise<unknown>): Promise<void> {
    for (const transaction of this.#open.values()) await transaction.query('set constraints all immediate');
    await commitMain();
    try {
      for (const transaction of this.#open.values()) await transaction.commit();
    } catch (cause) {
      // Not as the database's own error, which may ask for the action to be run again.
      throw new Error('A source failed to commit after the main database had', { cause });
    }
  }

  async settle(): Promise<void> {
    for (const transaction of this.#open.values()) await transaction.settle();
  }

  async close(): Promise<void> {
    for (const transaction of this.#open.values()) await transaction.close();
  }
}
