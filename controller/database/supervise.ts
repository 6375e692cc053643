// A missing `await` in application code fails its own request, where Node would end the process.

import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';

class Supervision {
  readonly #what: string;
  readonly #onLate: (error: Error) => void;
  readonly #unhandled = new Map<object, unknown>();
  #queries = 0;
  #onIdle: (() => void) | undefined;
  #hasEnded = false;

  constructor(what: string, onLate: (error: Error) => void) {
    this.#what = what;
    this.#onLate = onLate;
  }

  async follow<Result>(query: () => Promise<Result>): Promise<Result> {
    this.#queries++;
    try {
      return await query();
    } finally {
      if (--this.#queries === 0) this.#onIdle?.();
    }
  }

  rejected(promise: object, reason: unknown): void {
    if (this.#hasEnded) this.#onLate(this.#mistake(reason));
    else this.#unhandled.set(promise, reason);
  }

  handled(promise: object): void {
    this.#unhandled.delete(promise);
  }

  /** Waits for the queries that are still out, and for those that they lead to. */
  async settle(): Promise<void> {
    do {
      if (this.#queries > 0) await new Promise<void>((resolve) => (this.#onIdle = resolve));
      // Node reports a rejection only once nothing else is ready to run.
      await nextTurn();
    } while (this.#queries > 0);
    for (const [promise, reason] of this.#unhandled) {
      this.#unhandled.delete(promise);
      throw this.#mistake(reason);
    }
  }

  end(): void {
    this.#hasEnded = true;
    for (const reason of this.#unhandled.values()) this.#onLate(this.#mistake(reason));
    this.#unhandled.clear();
  }

  #mistake(cause: unknown): Error {
    return new Error(`${this.#what} did not await a query or another promise, which failed. Is an \`await\` missing?`, {
      cause,
    });
  }
}

const current = new AsyncLocalStorage<Supervision>();
const owners = new WeakMap<object, Supervision>();
let isIntercepting = false;

/** While promises are not followed: the work that is under way, any of which may own a promise that fails. */
let unfollowed: Set<{ isSuspect: boolean }> | undefined;
/** In a process that is all ours: the owner of every promise that was not followed. Any number of those may yet fail. */
let strays: Supervision | undefined;

/**
 * Following promises to their request slows every promise of the process, so a process that is all ours may put that
 * off until one fails with nothing to catch it. The work under way is then done again, followed, to find whose it was.
 */
export function superviseOnceNeeded(report: (error: Error) => void): void {
  if (!isIntercepting) intercept();
  unfollowed = new Set();
  strays = new Supervision('Some code', report);
  strays.end();
}

function beginFollowing(): void {
  for (const work of unfollowed ?? []) work.isSuspect = true;
  unfollowed = undefined;
}

/** Whether an event of the process is about a promise of supervised code, and so has been dealt with. */
function claim(event: unknown, [first, second]: unknown[]): boolean {
  if (event === 'rejectionHandled') {
    owners.get(first as object)?.handled(first as object);
    return owners.has(first as object);
  }
  if (event !== 'unhandledRejection' || !(second instanceof Promise)) return false;
  beginFollowing();
  // Node emits this event in the context of the promise.
  const owner = current.getStore() ?? strays;
  if (!owner) return false;
  owners.set(second, owner);
  owner.rejected(second, first);
  return true;
}

// Not a listener: that would turn off Node's default for a host's own rejections, and a host's listener may exit on ours.
function intercept(): void {
  isIntercepting = true;
  const emit = process.emit;
  process.emit = function (this: unknown, event: unknown, ...details: unknown[]): boolean {
    return claim(event, details) || Reflect.apply(emit, this, [event, ...details]);
  } as typeof process.emit;
}

/** What `supervise` must know of work whose promises it does not follow. */
export interface Unfollowed<Result> {
  /** Waits until its transactions have nothing left to do. */
  settle(): Promise<unknown> | undefined;
  /** What to do if a promise failed while it was under way. */
  ifSuspect(result: Result): Result | Promise<Result>;
}

/**
 * Runs application code, and waits for the queries that it started but did not await. Fails if any promise that it made
 * was rejected with nothing to catch it. `onLate` is told of such promises once it is too late to fail.
 */
export async function supervise<Result>(
  what: string,
  work: () => Result | Promise<Result>,
  onLate: (error: Error) => void,
  otherwise?: Unfollowed<Result>,
): Promise<Result> {
  if (unfollowed && otherwise) return watch(unfollowed, work, otherwise);
  if (!isIntercepting) intercept();
  const supervision = new Supervision(what, onLate);
  try {
    const result = await current.run(supervision, work);
    await supervision.settle();
    return result;
  } finally {
    supervision.end();
  }
}

async function watch<Result>(
  suspects: Set<{ isSuspect: boolean }>,
  work: () => Result | Promise<Result>,
  { settle, ifSuspect }: Unfollowed<Result>,
): Promise<Result> {
  const own = { isSuspect: false };
  suspects.add(own);
  try {
    const result = await work();
    await (settle() ?? nextTurn());
    return own.isSuspect ? await ifSuspect(result) : result;
  } finally {
    suspects.delete(own);
  }
}

/** Runs a query, and has the supervision that it is under wait for it. */
export const followed = <Result>(query: () => Promise<Result>): Promise<Result> =>
  current.getStore()?.follow(query) ?? query();
