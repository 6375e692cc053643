import type { SessionData } from '../context.ts';
import { formatSql, type QueryResult } from '../database/db.ts';
import type { RunRow } from '../runs/store.ts';
import type { SubmissionRow } from './submissions.ts';

export interface SessionRow {
  id: string;
  visitor: string;
  user_id: string | null;
  data: SessionData;
  ended: boolean;
  seen_at: string;
  expires_at: string;
}

/** All that the framework reads for one request. */
export interface Records {
  session: SessionRow | null;
  submission: SubmissionRow | null;
  run: RunRow | null;
}

export interface Wanted {
  submission?: string | undefined;
  run?: string | undefined;
  /** For a POST: the visitor whose other POSTs, on any process, must wait until this one ends. */
  lock?: string | undefined;
}

export const NO_RECORDS: Records = { session: null, submission: null, run: null };

/** One round trip. The lock is a statement of its own, so that the reading sees what its last holder committed. */
export async function readRecords(
  query: (text: string) => Promise<QueryResult>,
  session: string | undefined,
  { submission, run, lock }: Wanted,
): Promise<Records> {
  const row = (table: string, id: string | undefined, locking = ''): string =>
    id === undefined ? 'null' : formatSql(`(select to_json(t) from handrail.${table} t where id = $1${locking})`, [id]);
  const waiting = lock === undefined ? '' : formatSql('select pg_advisory_xact_lock(hashtextextended($1, 0));', [lock]);
  // A user may have one run open in two browsers, which are two visitors.
  const { rows } = await query(`${waiting}select
    ${row('sessions', session)} as session,
    ${row('submissions', submission)} as submission,
    ${row('runs', run, waiting && ' for update')} as run`);
  return rows[0] as Records;
}
