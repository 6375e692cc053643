import { type Call, callOf, placeCall } from '../../database/call.ts';
import { DatabaseError } from '../../database/errors.ts';
import type { Pool } from '../../database/pool.ts';
import type { Parameter } from '../../database/statement.ts';
import type { Records } from '../records.ts';
import type { Subject } from '../store.ts';
import { Batcher } from './batcher.ts';

/** Strangers share a batch, so it gives up on any lock almost at once. Each of them is then stored alone. */
const LOCK_WAIT_MS = 20;

interface Attempt {
  claim: Call;
  calls: readonly Call[];
}

/** Writes for work that read with no lock: one statement takes the lock, proves the records unchanged, and writes. */
export class LateLock {
  readonly #pool: Pool;
  readonly #batcher: Batcher<Attempt, string | undefined> | undefined;

  constructor(pool: Pool, inBatches: boolean) {
    this.#pool = pool;
    this.#batcher = inBatches ? new Batcher((attempts) => this.#send(attempts)) : undefined;
  }

  /** Gives the stamp of the rows that it wrote, or nothing if it wrote none. */
  async writeIfUnchanged({ lock, keys }: Subject, read: Records, calls: readonly Call[]): Promise<string | undefined> {
    const claim = callOf('claim', lock, keys.session, read.session?.stamp, keys.submission, keys.run, read.run?.stamp);
    return this.#batcher ? this.#batcher.add({ claim, calls }) : (await this.#send([{ claim, calls }]))[0];
  }

  async #send(attempts: readonly Attempt[]): Promise<(string | undefined)[]> {
    const values: Parameter[] = [];
    const cases = attempts.map(({ claim, calls }) => {
      const condition = placeCall(claim, values);
      return `case when ${condition} then concat('written',${calls.map((call) => placeCall(call, values))}) else 'no' end`;
    });
    const text = `select set_config('lock_timeout', '${LOCK_WAIT_MS}', true),
      concat_ws(' ', pg_current_xact_id()::xid, ${cases}) as answer`;
    try {
      const { rows } = await this.#pool.execute({ text, values });
      const [stamp, ...results] = (rows[0] as { answer: string }).answer.split(' ');
      return results.map((result) => (result === 'written' ? stamp : undefined));
    } catch (error) {
      if (error instanceof DatabaseError && error.reason === 'unavailable') throw error;
      // None was stored. Each is tried again alone, so that the one at fault fails or waits alone.
      return attempts.map(() => undefined);
    }
  }
}
