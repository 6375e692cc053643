import type { RecordIds, Records } from './records.ts';

const KEPT_MS = 500;

interface Left {
  mark: string;
  ids: RecordIds;
  records: Records;
  at: number;
}

/**
 * Spares the request that follows a redirect from reading what the request before it has just written. The two are one
 * exchange to the visitor, and it is as if the first had answered with the page. Every accepted POST gives the browser a
 * new mark, so records are never handed to a browser that has since had another one accepted, by whichever process.
 */
export class Handover {
  #recent = new Map<string, Left>();
  #older = new Map<string, Left>();
  #turnedAt = 0;

  leave(mark: string, ids: RecordIds, records: Records): void {
    const at = performance.now();
    // What nobody came for goes a whole map at a time.
    if (at - this.#turnedAt > KEPT_MS) [this.#older, this.#recent, this.#turnedAt] = [this.#recent, new Map(), at];
    this.#recent.set(ids.session as string, { mark, ids, records, at });
  }

  /** Once only, and only at once. */
  take(mark: string, { session = '', run, submission }: RecordIds): Records | undefined {
    const left = this.#recent.get(session) ?? this.#older.get(session);
    if (!left) return undefined;
    this.#recent.delete(session);
    this.#older.delete(session);
    const isSame = left.mark === mark && left.ids.run === run && left.ids.submission === submission;
    return isSame && performance.now() - left.at < KEPT_MS ? left.records : undefined;
  }
}
