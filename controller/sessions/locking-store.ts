import { setTimeout as sleep } from 'node:timers/promises';
import { selectOf } from '../database/call.ts';
import { DatabaseError } from '../database/errors.ts';
import type { Pool } from '../database/pool.ts';
import { type SourcePools, SourceTransactions } from '../database/sources.ts';
import { Transaction } from '../database/transaction.ts';
import { lockRecords, NO_RECORDS, type Records, readRecords } from './records.ts';
import type { Change, Changes, Keys, Store, Subject } from './store.ts';
import { type StoreSettings, type Writes, writesOf } from './writes.ts';

const MOST_TRIES = 5;

/** The store with no shortcut: a change is one transaction, which takes its lock, reads, and later writes and commits. */
export class LockingStore implements Store {
  readonly #pool: Pool;
  readonly #sources: SourcePools;
  readonly #settings: StoreSettings;

  constructor(pool: Pool, sources: SourcePools, settings: StoreSettings) {
    this.#pool = pool;
    this.#sources = sources;
    this.#settings = settings;
  }

  read(keys: Keys): Promise<Records> {
    return readRecords(this.#pool.reader, keys);
  }

  /** `onCommit` is told what was stored. */
  async change<Result>(
    subject: Subject,
    work: (change: Change) => Promise<Result>,
    onCommit?: (changes: Changes, writes: Writes) => void,
  ): Promise<Result> {
    for (let tries = 1; ; tries++) {
      const transaction = new Transaction(this.#pool);
      const sources = new SourceTransactions(this.#sources);
      try {
        const records = subject.lock ? await lockRecords(transaction, subject.lock, subject.keys) : NO_RECORDS;
        const commit = async (changes: Changes): Promise<void> => {
          const writes = writesOf(this.#settings, subject, records, changes);
          const statements = [...selectOf(writes.calls), ...(changes.statements ?? [])];
          await sources.commitAround(() => transaction.commit(statements));
          onCommit?.(changes, writes);
        };
        return await work({ records, transaction, sources, commit });
      } catch (error) {
        // A deadlock or a serialisation failure has undone everything, so the work can start again.
        if (!(error instanceof DatabaseError) || error.reason !== 'contention' || tries === MOST_TRIES) throw error;
      } finally {
        await sources.close();
        await transaction.close();
      }
      await sleep(Math.random() * 10 * 2 ** tries);
    }
  }

  expect(): void {}
}
