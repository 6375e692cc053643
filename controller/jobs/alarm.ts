import type { Connection } from '../database/connection.ts';
import type { Pool } from '../database/pool.ts';

const CHANNEL = 'handrail_jobs';
const POLL_MS = 50;

/** Lets a worker sleep until a job is ordered. Behind a pooler no notice can arrive, so its sleeps are short instead. */
export class Alarm {
  readonly #pool: Pool;
  readonly #application: string;
  #listener: Connection | undefined;
  #canListen = true;
  #hasRung = false;
  #wake: (() => void) | undefined;

  constructor(pool: Pool, application: string) {
    this.#pool = pool;
    this.#application = application;
  }

  /** Does nothing if it is listening already. */
  async listen(): Promise<void> {
    if (this.#listener || !this.#canListen) return;
    const connection = await this.#pool.connect({ onLost: () => this.#listener === connection && this.close() });
    this.#listener = connection;
    try {
      this.#canListen = await connection.listen(CHANNEL, (name) => name === this.#application && this.ring());
    } catch (error) {
      this.close();
      throw error;
    }
    if (!this.#canListen) this.close();
  }

  /** Ends the present sleep, or else the next one. */
  ring(): void {
    this.#hasRung = true;
    this.#wake?.();
  }

  async sleep(ms: number): Promise<void> {
    if (!this.#hasRung) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        timer = setTimeout(resolve, this.#canListen ? ms : Math.min(ms, POLL_MS));
      });
      clearTimeout(timer);
      this.#wake = undefined;
    }
    this.#hasRung = false;
  }

  close(): void {
    this.#listener?.release();
    this.#listener = undefined;
  }
}
