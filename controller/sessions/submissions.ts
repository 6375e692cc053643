import type { Db } from '../database/db.ts';
import type { Statement } from '../database/statement.ts';
import type { Values } from '../forms/field.ts';
import type { Texts } from '../forms/texts.ts';
import type { MessageValues } from '../i18n/catalogue.ts';

export interface Notice {
  kind: 'success' | 'warning' | 'toast';
  key: string;
  values?: MessageValues | undefined;
}

/** What an accepted POST led to. */
export interface SubmissionResult {
  location: string;
  /** The state to show there, unless the address says it all. */
  page?: { flow: string; state: string; params: Values } | undefined;
  fill?: Values | undefined;
  /** What a form held when one of its own buttons, such as one to add a row, was pressed. */
  edited?: { action: string; texts: Texts } | undefined;
  notices: Notice[];
  /** The session id that a sign-in gave. A copy gets it too, as the first answer may never have arrived. */
  renewedSession?: string | undefined;
  signedOut?: boolean | undefined;
}

export interface SubmissionRow {
  id: string;
  visitor: string;
  result: SubmissionResult;
  unread: number;
}

export interface NewSubmission extends Omit<SubmissionRow, 'unread'> {
  expires: Date;
}

/** A copy of a submission is shown its notices too. */
export const countCopy = ({ id, result }: SubmissionRow): Statement[] =>
  result.notices.length > 0
    ? [{ text: 'update handrail.submissions set unread = unread + 1 where id = $1', values: [id] }]
    : [];

/** The notices, once for each copy of the submission: every copy shows them, and a refresh does not. */
export async function takeNotices(db: Db, { id, result, unread }: SubmissionRow): Promise<Notice[]> {
  if (result.notices.length === 0 || unread === 0) return [];
  // It does not wait for the disk. At worst, a crash of the database has a notice shown once more.
  const taken = await db.run(
    'set local synchronous_commit = off; update handrail.submissions set unread = unread - 1 where id = $1 and unread > 0',
    [id],
  );
  return taken ? result.notices : [];
}
