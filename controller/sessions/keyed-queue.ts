import type { Limits } from '../common/limits.ts';
import { Places } from '../common/places.ts';
import { DatabaseError } from '../database/errors.ts';

/** Runs the tasks that have the same key one at a time, in this process. Waiting here holds no connection. */
export class KeyedQueue {
  readonly #lines = new Map<string, { turn: Places; length: number }>();
  readonly #patience: Parameters<Places['take']>[0];

  constructor({ connectionSeconds, statementSeconds }: Limits) {
    this.#patience = {
      seconds: connectionSeconds + statementSeconds,
      error: () => new DatabaseError('unavailable', 'The previous request of this visitor or program has not ended'),
    };
  }

  async run<Result>(key: string, work: () => Promise<Result>): Promise<Result> {
    const line = this.#lines.get(key) ?? { turn: new Places(1), length: 0 };
    this.#lines.set(key, line);
    line.length++;
    try {
      await line.turn.take(this.#patience);
      try {
        return await work();
      } finally {
        line.turn.leave();
      }
    } finally {
      if (--line.length === 0) this.#lines.delete(key);
    }
  }
}
