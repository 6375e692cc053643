import { copyOf } from '../../common/stored-json.ts';
import type { WrittenRun } from '../../runs/rows.ts';
import type { Records } from '../records.ts';
import type { Keys } from '../store.ts';

const FRESH_MS = 500;
/** Twice this many visitors are remembered at most, and only those whose records are small. */
const GENERATION = 1000;
const LARGEST = 8 * 1024;

/** A run's data is kept as JSON, so that nothing that one request does to its answers reaches the next. */
type Written = Omit<Records, 'run'> & { run: WrittenRun | null };

const runOf = ({ run }: Written): Records['run'] => run && { ...run, data: JSON.parse(run.data) };

interface Left {
  keys: Keys;
  records: Written;
  freshUntil: number;
}

/**
 * Spares a visitor's next requests from reading what this process has just written. Every POST gives the browser a
 * new mark, so records are never handed to a browser that has since sent another one, to whichever process.
 */
export class Handover {
  #recent = new Map<string, Left>();
  #older = new Map<string, Left>();

  leave(keys: Keys, records: Written, size = 0): void {
    if (size > LARGEST) return;
    if (this.#recent.size >= GENERATION) [this.#older, this.#recent] = [this.#recent, new Map()];
    this.#recent.set(keys.session as string, { keys, records, freshUntil: performance.now() + FRESH_MS });
  }

  /** For the GET that follows a redirect, once and at once: it is then as if the POST had answered with the page. */
  take(keys: Keys): Records | undefined {
    const left = this.#find(keys);
    if (!left) return undefined;
    const { session, submission } = left.records;
    const isFresh = performance.now() < left.freshUntil;
    left.freshUntil = 0;
    // A user's session can be ended from elsewhere, as by a new password, and that must hold at once.
    // So can a run that waits be moved on, by an event or by its holder.
    if (left.records.run?.status === 'waiting') return undefined;
    if (!isFresh || session?.user_id || (keys.submission && keys.submission !== submission?.id)) return undefined;
    return { session, submission: keys.submission && submission ? copyOf(submission) : null, run: runOf(left.records) };
  }

  /** What a POST will probably find. Nothing may come of it unless its write proves it right. */
  guess(keys: Keys): Records | undefined {
    const records = this.#find(keys)?.records;
    if (!records || [records.session, records.run].some((row) => row && !row.stamp)) return undefined;
    return { session: records.session, submission: null, run: runOf(records) };
  }

  #find({ session = '', run, mark }: Keys): Left | undefined {
    const left = this.#recent.get(session) ?? this.#older.get(session);
    return left && left.keys.mark === mark && left.keys.run === run ? left : undefined;
  }
}
