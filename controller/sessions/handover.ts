import type { WrittenRun } from '../runs/store.ts';
import type { RecordIds, Records } from './records.ts';

const FRESH_MS = 500;
/** Twice this many visitors are remembered at most, and only those whose records are small. */
const GENERATION = 1000;
export const LARGEST_HANDOVER = 8 * 1024;

/** A run's data is kept as JSON, so that nothing that one request does to its answers reaches the next. */
export type Written = Omit<Records, 'run'> & { run: WrittenRun | null };

const runOf = ({ run }: Written): Records['run'] => run && { ...run, data: JSON.parse(run.data) };

interface Left {
  mark: string;
  ids: RecordIds;
  records: Written;
  freshUntil: number;
}

/**
 * Spares a visitor's next requests from reading what this process has just written. Every accepted POST gives the browser
 * a new mark, so records are never handed to a browser that has since had another one accepted, by whichever process.
 */
export class Handover {
  #recent = new Map<string, Left>();
  #older = new Map<string, Left>();

  leave(mark: string, ids: RecordIds, records: Written): void {
    if (this.#recent.size >= GENERATION) [this.#older, this.#recent] = [this.#recent, new Map()];
    this.#recent.set(ids.session as string, { mark, ids, records, freshUntil: performance.now() + FRESH_MS });
  }

  /** For the GET that follows a redirect, once and at once: it is then as if the POST had answered with the page. */
  take(mark: string, ids: RecordIds): Records | undefined {
    const left = this.#find(mark, ids);
    if (!left) return undefined;
    const isFresh = performance.now() < left.freshUntil;
    left.freshUntil = 0;
    if (!isFresh || left.ids.submission !== ids.submission) return undefined;
    return { session: left.records.session, submission: left.records.submission, run: runOf(left.records) };
  }

  /** What a POST will probably find. Nothing may come of it unless its write proves it right. */
  guess(mark: string, ids: RecordIds): Records | undefined {
    const records = this.#find(mark, ids)?.records;
    if (!records || [records.session, records.run].some((row) => row && !row.stamp)) return undefined;
    return { session: records.session, submission: null, run: runOf(records) };
  }

  #find(mark: string, { session = '', run }: RecordIds): Left | undefined {
    const left = this.#recent.get(session) ?? this.#older.get(session);
    return left?.mark === mark && left.ids.run === run ? left : undefined;
  }
}
