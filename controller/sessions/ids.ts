import { createHash, randomUUID } from 'node:crypto';

/** 122 random bits in 22 characters. `randomUUID` draws from a cache, which makes it the cheapest source. */
export const randomId = (): string => Buffer.from(randomUUID().replaceAll('-', ''), 'hex').toString('base64url');

/** A session id starts with its time of issue, so that one with no row can still grow old. */
export const newSessionId = (now: Date): string => `${now.getTime().toString(36)}.${randomId()}`;

/** Of a session id or of a visitor. */
export const issuedAt = (id: string): number => Number.parseInt(id, 36);

/** The visitor is named in page tokens, so the session id must not follow from it. */
export function visitorOf(sessionId: string): string {
  const digest = createHash('sha256').update(sessionId).digest('base64url').slice(0, 22);
  return `${issuedAt(sessionId).toString(36)}.${digest}`;
}

/** An id that starts with a time. New rows then lie together in their index, however many old ones there are. */
export const timedId = (seconds: number, rest: string): string =>
  Math.floor(seconds).toString(36).slice(-6).padStart(6, '0') + rest.slice(0, 16);
