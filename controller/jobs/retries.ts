import { type Duration, secondsOf } from '../common/duration.ts';
import type { JobOptions } from './kind.ts';

const ATTEMPTS = 10;
const FIRST_WAIT_SECONDS = 10;
const LONGEST_WAIT_SECONDS = 6 * 60 * 60;
/** Timers, Node's and PostgreSQL's, cannot count much further. */
export const LONGEST_TIMEOUT_SECONDS = 3 * 7 * 24 * 60 * 60;

export const secondsOr = (duration: Duration | undefined, fallback: number): number =>
  duration === undefined ? fallback : (secondsOf(duration) as number);

export const isLastAttempt = ({ attempts = ATTEMPTS }: JobOptions, attempt: number): boolean => attempt >= attempts;

/** Up to a tenth is taken off at random, so that jobs that failed together do not all come back together. */
export function secondsAfter({ backoff }: JobOptions, attempt: number): number {
  const first = secondsOr(backoff, FIRST_WAIT_SECONDS);
  const doubled = first * 2 ** Math.min(attempt - 1, 30);
  return Math.min(doubled, Math.max(first, LONGEST_WAIT_SECONDS)) * (1 - Math.random() / 10);
}
