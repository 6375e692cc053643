import { hash, randomFillSync } from 'node:crypto';

const drawn = Buffer.alloc(16 * 256);
let next = drawn.length;

/** 128 random bits in 22 characters. They are drawn many at a time, since each call to the system has a price. */
export function randomId(): string {
  if (next === drawn.length) {
    randomFillSync(drawn);
    next = 0;
  }
  next += 16;
  return drawn.toString('base64url', next - 16, next);
}

/** A session id starts with its time of issue, so that one with no row can still grow old, and ends with its application's tag. */
export const newSessionId = (now: Date, tag: string): string => `${now.getTime().toString(36)}.${randomId()}.${tag}`;

export const tagOf = (sessionId: string): string | undefined => {
  const last = sessionId.lastIndexOf('.');
  return last > sessionId.indexOf('.') ? sessionId.slice(last + 1) : undefined;
};

/** Of a session id or of a visitor. */
export const issuedAt = (id: string): number => Number.parseInt(id, 36);

/** The visitor is named in page tokens, so the session id must not follow from it. */
export function visitorOf(sessionId: string): string {
  const digest = hash('sha256', sessionId, 'base64url').slice(0, 22);
  return `${sessionId.slice(0, sessionId.indexOf('.'))}.${digest}`;
}

/** An id that starts with a time. New rows then lie together in their index, however many old ones there are. */
export const timedId = (seconds: number, rest: string): string =>
  Math.floor(seconds).toString(36).slice(-6).padStart(6, '0') + rest.slice(0, 16);

/** Tells one user's pages from another's without naming them. */
export const markOfUser = (user: { id: string } | undefined): string | undefined =>
  user && hash('sha256', `user ${user.id}`, 'base64url').slice(0, 12);
