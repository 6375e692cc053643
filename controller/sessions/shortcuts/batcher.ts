import { DatabaseError } from '../../database/errors.ts';

interface Waiting<Item, Result> {
  item: Item;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** A PostgreSQL function takes 100 arguments at most. */
const LARGEST_BATCH = 90;

/**
 * Sends what simultaneous requests ask for in one round trip. An idle server waits for nothing; a busy one gathers
 * while the previous batch is out, so the busier it is, the less each request costs.
 */
export class Batcher<Item, Result> {
  readonly #send: (items: Item[]) => Promise<Result[]>;
  readonly #waiting: Waiting<Item, Result>[] = [];
  #isBusy = false;

  constructor(send: (items: Item[]) => Promise<Result[]>) {
    this.#send = send;
  }

  add(item: Item): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ item, resolve, reject });
      if (!this.#isBusy) this.#schedule();
    });
  }

  // After the other requests that have arrived by now.
  #schedule(): void {
    this.#isBusy = this.#waiting.length > 0;
    if (this.#isBusy) setImmediate(() => this.#flush());
  }

  async #flush(): Promise<void> {
    const batch = this.#waiting.splice(0, LARGEST_BATCH);
    try {
      const results = await this.#send(batch.map(({ item }) => item));
      for (let index = 0; index < batch.length; index++) batch[index]?.resolve(results[index] as Result);
    } catch (error) {
      // Those behind it have waited as long, and would each wait that long again.
      if (error instanceof DatabaseError && error.reason === 'unavailable') batch.push(...this.#waiting.splice(0));
      for (const { reject } of batch) reject(error);
    }
    this.#schedule();
  }
}
