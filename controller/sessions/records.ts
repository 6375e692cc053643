import type { SessionData } from '../context/context.ts';
import { Batcher } from '../database/batcher.ts';
import { callOf } from '../database/call.ts';
import { DatabaseError } from '../database/errors.ts';
import type { Pool } from '../database/pool.ts';
import type { Transaction } from '../database/transaction.ts';
import type { RunRow } from '../runs/store.ts';
import type { SubmissionRow } from './submissions.ts';

export interface SessionRow {
  visitor: string;
  user_id: string | null;
  data: SessionData;
  ended: boolean;
  /** In milliseconds since 1970, as is the next. */
  seen_at: number;
  expires_at: number;
  stamp?: string;
}

/** All that the framework reads for one request. */
export interface Records {
  session: SessionRow | null;
  submission: SubmissionRow | null;
  run: RunRow | null;
}

/** Their ids, which are either signed or checked for their shape. */
export type RecordIds = Record<keyof Records, string | undefined>;

export const NO_RECORDS: Record<keyof Records, null> = { session: null, submission: null, run: null };

const parse = (json: unknown): Records[] => JSON.parse(`[${json}]`);

/** Promises 3 and 5: the visitor's other POSTs, on any process, wait until this transaction ends. */
export async function lockRecords(
  transaction: Transaction,
  visitor: string,
  { session, submission, run }: RecordIds,
): Promise<Records> {
  const { rows } = await transaction.query(
    `select ${callOf('lock_records', visitor, session, submission, run)} as records`,
  );
  return parse((rows[0] as { records: string }).records)[0] as Records;
}

/** The framework's own rows, read and written for many requests at a time. */
export class RecordKeeper {
  readonly #reads: Batcher<RecordIds, Records>;
  readonly #writes: Batcher<string, string | undefined>;

  constructor(pool: Pool) {
    this.#reads = new Batcher(async (wanted) => {
      const list = (name: keyof Records): string => `{${wanted.map((ids) => ids[name] ?? 'null').join()}}`;
      return parse(await pool.value(callOf('read_records', list('session'), list('submission'), list('run'))));
    });
    this.#writes = new Batcher(async (attempts) => {
      try {
        const list = `concat_ws(' ',pg_current_xact_id()::xid,${attempts.join()})`;
        const answer = await pool.value(list, 'set transaction isolation level read committed;');
        const [stamp, ...results] = answer.split(' ');
        return results.map((result) => (result === 'written' ? stamp : undefined));
      } catch (error) {
        if (error instanceof DatabaseError && error.reason === 'unavailable') throw error;
        // None was stored. Each is tried again alone, so that the one at fault fails alone.
        return attempts.map(() => undefined);
      }
    });
  }

  read(ids: RecordIds): Promise<Records> {
    return this.#reads.add(ids);
  }

  /**
   * Commits some calls under the visitor's lock, unless that is taken or the records have changed since they were read.
   * Gives the stamp of the rows that it wrote.
   */
  writeIfUnchanged(
    visitor: string,
    ids: RecordIds,
    { session, run }: Records,
    calls: readonly string[],
  ): Promise<string | undefined> {
    const claim = callOf('claim', visitor, ids.session, session?.stamp, ids.submission, ids.run, run?.stamp);
    return this.#writes.add(`case when ${claim} then concat('written',${calls.join()}) else 'overtaken' end`);
  }
}
