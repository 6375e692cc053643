import { describeError } from '../common/describe-error.ts';
import { OverLimit } from '../common/limits.ts';
import { DatabaseError } from '../database/errors.ts';
import { UploadGone } from '../runs/uploads.ts';
import { type Reply, Stop } from './reply.ts';
import type { Runtime } from './runtime.ts';

const RETRY_SECONDS = 5;

function isUnavailable(error: unknown): boolean {
  if (error instanceof DatabaseError) return error.reason === 'unavailable' || error.reason === 'contention';
  return error instanceof Error && isUnavailable(error.cause);
}

export function logFailure({ log }: Runtime, request: string, error: unknown, message: string): void {
  log.error({ request, causes: describeError(error) }, message);
}

/** The reply to anything thrown. What nobody meant to throw is logged under the request's id. */
export function replyTo(runtime: Runtime, request: string, error: unknown): Reply {
  if (error instanceof Stop) return error.reply;
  if (error instanceof UploadGone) return { kind: 'problem', page: 'expired', reason: 'file-gone' };
  if (error instanceof OverLimit) {
    const { limit, retrySeconds } = error;
    const values = { limit: runtime.limits[limit], minutes: Math.ceil((retrySeconds ?? 0) / 60) };
    const status = retrySeconds === undefined ? 413 : 429;
    return { kind: 'problem', page: 'over-limit', reason: limit, values, status, retrySeconds };
  }
  if (isUnavailable(error)) {
    logFailure(runtime, request, error, 'database unavailable');
    return { kind: 'problem', page: 'unavailable', error, retrySeconds: RETRY_SECONDS };
  }
  logFailure(runtime, request, error, 'request failed');
  return { kind: 'problem', page: 'error', error };
}
