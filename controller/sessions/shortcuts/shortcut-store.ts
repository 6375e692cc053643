import { DatabaseError } from '../../database/errors.ts';
import type { Pool } from '../../database/pool.ts';
import type { LockingStore } from '../locking-store.ts';
import { namesRecords, type Records, type SessionRow } from '../records.ts';
import type { Change, Changes, Keys, Store, Subject } from '../store.ts';
import { type StoreSettings, type Writes, writesOf } from '../writes.ts';
import { Batcher } from './batcher.ts';
import { gather } from './gather.ts';
import { Handover } from './handover.ts';
import { LateLock } from './late-lock.ts';

/** docs/performance.md says what each does and gains. `guess`, and `batch` for writes, build on `late-lock`. */
export const STORE_SHORTCUTS = ['gather', 'late-lock', 'batch', 'guess', 'handover'] as const;
export type StoreShortcut = (typeof STORE_SHORTCUTS)[number];

/** Thrown through a piece of work whose records turn out to have changed since they were read. */
class Overtaken {}

/** Gives the answers of the locking store, in fewer round trips. Whenever a shortcut is in doubt, it asks that store. */
export class ShortcutStore implements Store {
  readonly #plain: LockingStore;
  readonly #settings: StoreSettings;
  readonly #on: ReadonlySet<StoreShortcut>;
  readonly #lateLock: LateLock;
  readonly #handover = new Handover();
  readonly #reads = new Batcher((all: Keys[]) => this.#plain.readAll(all));

  constructor(plain: LockingStore, pool: Pool, settings: StoreSettings, shortcuts: readonly StoreShortcut[]) {
    this.#plain = plain;
    this.#settings = settings;
    this.#on = new Set(shortcuts);
    this.#lateLock = new LateLock(pool, this.#on.has('batch'));
  }

  async read(keys: Keys): Promise<Records> {
    if (this.#on.has('gather')) await gather();
    return (this.#on.has('handover') && this.#handover.take(keys)) || this.#readStored(keys);
  }

  #readStored(keys: Keys): Promise<Records> {
    return this.#on.has('batch') && namesRecords(keys) ? this.#reads.add(keys) : this.#plain.read(keys);
  }

  async change<Result>(subject: Subject, work: (change: Change) => Promise<Result>): Promise<Result> {
    if (this.#on.has('gather')) await gather();
    if (subject.isRepeatable && this.#on.has('late-lock')) {
      const guess = this.#on.has('guess') ? this.#handover.guess(subject.keys) : undefined;
      try {
        return await work(this.#unlocked(subject, guess ?? (await this.#readStored(subject.keys))));
      } catch (error) {
        const isOutage = error instanceof DatabaseError && error.reason === 'unavailable';
        // Only a write proves a guess, so a refusal that rests on one is worked out again.
        if (!(error instanceof Overtaken) && (!guess || isOutage)) throw error;
      }
    }
    return this.#plain.change(subject, work, (changes, writes) => this.#remember(subject, changes, writes));
  }

  expect(keys: Keys, session: SessionRow | null): void {
    const size = session ? JSON.stringify(session.data).length : 0;
    this.#handover.leave(keys, { session, submission: null, run: null }, size);
  }

  #unlocked(subject: Subject, records: Records): Change {
    const commit = async (changes: Changes): Promise<void> => {
      if (!changes.submission || changes.statements?.length) throw new Overtaken();
      const writes = writesOf(this.#settings, subject, records, changes);
      const stamp = await this.#lateLock.writeIfUnchanged(subject, records, writes.calls);
      if (!stamp) throw new Overtaken();
      for (const row of [writes.session, writes.run]) if (row) row.stamp ??= stamp;
      this.#remember(subject, changes, writes);
    };
    return { records, commit };
  }

  #remember({ nextMark }: Subject, { session, run, submission }: Changes, writes: Writes): void {
    if (!session?.saved || !writes.session || !submission) return;
    const keys = { session: session.saved.id, run: run?.run.id, mark: nextMark };
    const { id, visitor, result } = submission;
    const rows = { session: writes.session, run: writes.run ?? null, submission: { id, visitor, result, unread: 1 } };
    this.#handover.leave(keys, rows, writes.size);
  }
}
