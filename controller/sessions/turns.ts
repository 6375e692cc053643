import { DatabaseError } from '../database/errors.ts';

/**
 * Lets one POST of each visitor at a time into the database. PostgreSQL's lock is what keeps the promises; this
 * keeps a burst of clicks from holding the whole pool while it waits for that lock.
 */
export class Turns {
  readonly #last = new Map<string, Promise<void>>();
  readonly #patienceMs: number;

  constructor(patienceSeconds: number) {
    this.#patienceMs = patienceSeconds * 1000;
  }

  async take<Result>(visitor: string, work: () => Promise<Result>): Promise<Result> {
    const previous = this.#last.get(visitor);
    let finish = (): void => {};
    const mine = new Promise<void>((resolve) => {
      finish = resolve;
    });
    this.#last.set(visitor, mine);
    try {
      if (previous) await this.#waitFor(previous);
      return await work();
    } finally {
      if (this.#last.get(visitor) === mine) this.#last.delete(visitor);
      finish();
    }
  }

  #waitFor(previous: Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(new DatabaseError('unavailable', "The visitor's previous POST has not ended"));
      const timer = setTimeout(giveUp, this.#patienceMs);
      void previous.then(() => {
        clearTimeout(timer);
        resolve();
      });
    });
  }
}
