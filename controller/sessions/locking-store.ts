import { selectOf } from '../database/call.ts';
import { untilUncontended } from '../database/contention.ts';
import type { Pool } from '../database/pool.ts';
import type { SourcePools } from '../database/sources.ts';
import { lockRecords, NO_RECORDS, namesRecords, type Records, readRecords } from './records.ts';
import type { Change, Changes, Keys, Store, Subject } from './store.ts';
import { type StoreSettings, type Writes, writesOf } from './writes.ts';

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

  async read(keys: Keys): Promise<Records> {
    return namesRecords(keys) ? ((await this.readAll([keys]))[0] as Records) : NO_RECORDS;
  }

  readAll(all: readonly Keys[]): Promise<Records[]> {
    return readRecords(this.#pool, all, this.#settings.readsUser);
  }

  /** `onCommit` is told what was stored. */
  change<Result>(
    subject: Subject,
    work: (change: Change) => Promise<Result>,
    onCommit?: (changes: Changes, writes: Writes) => void,
  ): Promise<Result> {
    return untilUncontended(this.#pool, this.#sources, async (transaction, sources) => {
      const { lock, keys } = subject;
      const records = lock ? await lockRecords(transaction, lock, keys, this.#settings.readsUser) : NO_RECORDS;
      const commit = async (changes: Changes): Promise<void> => {
        const writes = writesOf(this.#settings, subject, records, changes);
        const statements = [...selectOf(writes.calls), ...(changes.statements ?? [])];
        await sources.commitAround(() => transaction.commit(statements));
        onCommit?.(changes, writes);
      };
      return work({ records, transaction, sources, commit });
    });
  }

  expect(): void {}
}
