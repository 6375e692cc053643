import type { Pool } from '../database/pool.ts';
import type { SourcePools } from '../database/sources.ts';
import { KeyedQueue } from './keyed-queue.ts';
import { LockingStore } from './locking-store.ts';
import { ShortcutStore, type StoreShortcut } from './shortcuts/shortcut-store.ts';
import type { Store } from './store.ts';
import type { StoreSettings } from './writes.ts';

export function openStore(
  pool: Pool,
  sources: SourcePools,
  settings: StoreSettings,
  shortcuts: readonly StoreShortcut[],
): Store {
  const plain = new LockingStore(pool, sources, settings);
  const store: Store = shortcuts.length > 0 ? new ShortcutStore(plain, pool, settings, shortcuts) : plain;
  // PostgreSQL's lock is what keeps the promises. The queue keeps a burst of clicks from holding the pool while it waits.
  const queue = new KeyedQueue(settings.limits);
  return {
    read: (keys) => store.read(keys),
    change: (subject, work) =>
      subject.lock ? queue.run(subject.lock, () => store.change(subject, work)) : store.change(subject, work),
    expect: (keys, session) => store.expect(keys, session),
  };
}
