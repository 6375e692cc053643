// All that the framework reads for one request.

import type { SessionData, User } from '../context/context.ts';
import { literalOf } from '../database/call.ts';
import type { Pool } from '../database/pool.ts';
import type { Transaction } from '../database/transaction.ts';
import type { RunRow } from '../runs/rows.ts';
import type { SubmissionRow } from './submissions.ts';

export interface SessionRow {
  visitor: string;
  user_id: string | null;
  data: SessionData;
  application?: string | null;
  ended: boolean;
  /** In milliseconds since 1970, as is the next. */
  seen_at: number;
  expires_at: number;
  /** Changes with every update of the row. */
  stamp?: string | undefined;
}

export interface Records {
  session: SessionRow | null;
  submission: SubmissionRow | null;
  run: RunRow | null;
  /** The session's user, if they were read with it. It is `null` for one who is gone or inactive. */
  user?: User | null;
}

type RecordName = 'session' | 'submission' | 'run';

/** Their ids, which are either signed or checked for their shape. */
export type RecordIds = { readonly [Name in RecordName]?: string | undefined };

export const NO_RECORDS: Record<RecordName, null> = { session: null, submission: null, run: null };

export const namesRecords = ({ session, submission, run }: RecordIds): boolean => Boolean(session ?? submission ?? run);

const withUserIf = (readsUser: boolean, call: string): string => (readsUser ? `handrail.with_user(${call})` : call);

/** Reads for any number of requests, in one statement. */
export async function readRecords(pool: Pool, all: readonly RecordIds[], readsUser = false): Promise<Records[]> {
  const calls = all.map(({ session, submission, run }) =>
    withUserIf(readsUser, `handrail.records(${[session, submission, run].map(literalOf)})`),
  );
  const { rows } = await pool.execute(`select ${calls.map((call, index) => `${call} as "${index}"`)}`);
  return Object.values(rows[0] as Record<number, string>).map((records) => JSON.parse(records));
}

/** Promises 3 and 5: whoever else asks for this lock, on any process, waits until the transaction ends. */
export async function lockRecords(
  transaction: Transaction,
  lock: string,
  ids: RecordIds,
  readsUser = false,
): Promise<Records> {
  const call = `handrail.lock_records(${[lock, ids.session, ids.submission, ids.run].map(literalOf)})`;
  const { rows } = await transaction.query(`select ${withUserIf(readsUser, call)} as records`);
  return JSON.parse((rows[0] as { records: string }).records);
}
