// What the cycle knows of storage. `locking-store.ts` is the plain way to do it, and `shortcuts/` wraps that.

import type { SourceTransactions } from '../database/sources.ts';
import type { Statement } from '../database/statement.ts';
import type { Transaction } from '../database/transaction.ts';
import type { RunChange, Transition } from '../runs/rows.ts';
import type { RecordIds, Records, SessionRow } from './records.ts';
import type { SessionChange } from './session.ts';
import type { NewSubmission } from './submissions.ts';

export interface Store {
  /** The records as they are committed. */
  read(keys: Keys): Promise<Records>;
  /**
   * Gives the records to `work`, which alone can change them until it ends. Unless it commits, nothing is kept.
   * It is run again from the start if it loses a race.
   */
  change<Result>(subject: Subject, work: (change: Change) => Promise<Result>): Promise<Result>;
  /** Says that a run has just been given its id, and so has no row. `session` is as this request read it. */
  expect(keys: Keys, session: SessionRow | null): void;
}

export interface Keys extends RecordIds {
  /** Stands for the last change that the browser has heard the answer to. */
  readonly mark?: string | undefined;
}

export interface Subject {
  keys: Keys;
  /** Changes with the same lock take turns. */
  lock?: string | undefined;
  /** What the browser will give as its `mark` once it has this change's answer. */
  nextMark?: string | undefined;
  now: Date;
  /** The work calls no action's module, so it writes only through `commit`, and doing it twice does no harm. */
  isRepeatable?: boolean;
}

export interface Change {
  records: Records;
  /** For business code to write in. Work that is repeatable may get none. */
  transaction?: Transaction | undefined;
  sources?: SourceTransactions | undefined;
  /** Stores these together with all that was written in the transaction, or else nothing. */
  commit(changes: Changes): Promise<void>;
}

export interface Changes {
  session?: SessionChange | undefined;
  run?: RunChange | undefined;
  submission?: NewSubmission | undefined;
  transition?: Transition | undefined;
  /** Whatever else belongs in the same commit, such as files. */
  statements?: readonly Statement[];
}
