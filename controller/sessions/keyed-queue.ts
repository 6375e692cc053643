import type { Limits } from '../common/limits.ts';
import { DatabaseError } from '../database/errors.ts';

/** Runs the tasks that have the same key one at a time, in this process. Waiting here holds no connection. */
export class KeyedQueue {
  readonly #last = new Map<string, Promise<void>>();
  readonly #patienceMs: number;

  constructor({ connectionSeconds, statementSeconds }: Limits) {
    this.#patienceMs = (connectionSeconds + statementSeconds) * 1000;
  }

  async run<Result>(key: string, work: () => Promise<Result>): Promise<Result> {
    const previous = this.#last.get(key);
    let finish = (): void => {};
    const mine = new Promise<void>((resolve) => {
      finish = resolve;
    });
    this.#last.set(key, mine);
    try {
      if (previous) await this.#waitFor(previous);
      return await work();
    } finally {
      if (this.#last.get(key) === mine) this.#last.delete(key);
      finish();
    }
  }

  #waitFor(previous: Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void =>
        reject(new DatabaseError('unavailable', 'The previous request of this visitor or program has not ended'));
      const timer = setTimeout(giveUp, this.#patienceMs);
      void previous.then(() => {
        clearTimeout(timer);
        resolve();
      });
    });
  }
}
