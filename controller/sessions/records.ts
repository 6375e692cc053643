// All that the framework reads for one request.

import type { SessionData } from '../context/context.ts';
import { literalOf } from '../database/call.ts';
import type { Db } from '../database/db.ts';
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
}

/** Their ids, which are either signed or checked for their shape. */
export type RecordIds = { readonly [Name in keyof Records]?: string | undefined };

export const NO_RECORDS: Record<keyof Records, null> = { session: null, submission: null, run: null };

export const namesRecords = ({ session, submission, run }: RecordIds): boolean => Boolean(session ?? submission ?? run);

export async function readRecords(db: Db, ids: RecordIds): Promise<Records> {
  if (!namesRecords(ids)) return NO_RECORDS;
  const sql = 'select handrail.records($1, $2, $3) as records';
  return JSON.parse((await db.one<{ records: string }>(sql, [ids.session, ids.submission, ids.run])).records);
}

/** Promises 3 and 5: whoever else asks for this lock, on any process, waits until the transaction ends. */
export async function lockRecords(transaction: Transaction, lock: string, ids: RecordIds): Promise<Records> {
  const values = [lock, ids.session, ids.submission, ids.run].map(literalOf);
  const { rows } = await transaction.query(`select handrail.lock_records(${values}) as records`);
  return JSON.parse((rows[0] as { records: string }).records);
}
