import { deepFreeze } from '../common/stored-json.ts';
import type { Theme } from '../context/context.ts';
import type { Run } from '../runs/run.ts';
import { visitorOf } from '../sessions/ids.ts';
import type { Records } from '../sessions/records.ts';
import type { Session } from '../sessions/session.ts';
import type { Change } from '../sessions/store.ts';
import type { Caller } from './caller.ts';
import { findUser, type Identity } from './identify.ts';
import type { PageRequest } from './request.ts';
import type { RunContext } from './run-context.ts';
import type { Runtime } from './runtime.ts';

/** A request for a page, with all that is stored for it. No step changes it. */
export interface Visit extends Caller {
  readonly request: PageRequest;
  readonly records: Records;
  readonly session: Session;
  readonly visitor: string;
  /** The user that the session is stored under. */
  readonly sessionUser: string | null;
}

export async function openVisit(
  runtime: Runtime,
  request: PageRequest,
  identity: Identity | undefined,
  records: Records,
  change?: Change,
): Promise<Visit> {
  const found = runtime.sessions.valueOf(request.keys.session, records.session, request.now);
  const hostId = request.hostUser && (identity?.user?.id ?? null);
  // What one of a host application's users has left in the session is not the next one's.
  const stored = hostId !== undefined && found?.userId && found.userId !== hostId ? undefined : found;
  const session = await request.carrier.open(stored);
  const signedIn = identity ? undefined : stored?.userId;
  const itsUser =
    signedIn && (records.user === undefined ? await findUser({ runtime, request, change }, signedIn) : records.user);
  const user = identity?.user ?? (itsUser || undefined);
  return {
    runtime,
    request,
    change,
    records,
    session,
    visitor: stored?.visitor ?? visitorOf(session.id),
    sessionUser: hostId ?? stored?.userId ?? null,
    user,
    data: deepFreeze(stored?.data ?? {}),
  };
}

/** Gives a new visitor the session id that their page's token is tied to. Nothing is stored until they post. */
export async function welcome({ session, visitor, request }: Visit): Promise<void> {
  if (session.isNew && request.method === 'get') await session.save({ visitor, userId: null, data: {} });
}

/** Failing to do so only shortens the session a little. */
export async function keepAlive({ runtime, request, records, session }: Visit): Promise<void> {
  if (records.session && !session.isNew)
    await runtime.sessions.touch(runtime.pool.writer, session.id, records.session, request.now).catch(() => {});
}

/** In seconds since 1970: how long what is signed now stays valid. */
export const expiryOf = ({ request, runtime }: Visit): number =>
  Math.floor(request.now.getTime() / 1000 + runtime.limits.sessionSeconds);

export const hasExpired = ({ request }: Visit, expires: number): boolean => expires * 1000 <= request.now.getTime();

export const themeOf = ({ user, data }: Visit): Theme | undefined => user?.theme ?? data.theme;

/** What `currentRun` is to give. A run that its owner changes while signed in becomes that user's. */
export const runContextOf = ({ records, user, visitor }: Visit, run: Run | undefined): RunContext => ({
  run,
  visitor,
  userId: records.run?.user_id ?? (run?.seenBy || run?.flow.runs?.resumable === false ? undefined : user?.id),
});
