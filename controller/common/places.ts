/** How long a turn is waited for, and what is thrown after that. */
interface Patience {
  seconds: number;
  error(): Error;
}

/** Lets a number of holders in at once. The others wait their turn. */
export class Places {
  readonly #waiting = new Set<() => void>();
  #free: number;

  constructor(count: number) {
    this.#free = count;
  }

  async take(patience?: Patience): Promise<void> {
    if (this.#free > 0) return void this.#free--;
    return new Promise((resolve, reject) => {
      const enter = (): void => {
        clearTimeout(timer);
        resolve();
      };
      const giveUp = (): void => {
        this.#waiting.delete(enter);
        reject(patience?.error());
      };
      const timer = patience?.seconds ? setTimeout(giveUp, patience.seconds * 1000) : undefined;
      this.#waiting.add(enter);
    });
  }

  leave(): void {
    const [next] = this.#waiting;
    if (!next) return void this.#free++;
    this.#waiting.delete(next);
    next();
  }
}
