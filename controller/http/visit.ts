import type Koa from 'koa';
import { deepFreeze } from '../common/stored-json.ts';
import type { Context, SessionData, Theme, User } from '../context/context.ts';
import type { Db } from '../database/db.ts';
import type { SourceTransactions } from '../database/sources.ts';
import type { Transaction } from '../database/transaction.ts';
import { visitorOf } from '../sessions/ids.ts';
import { lockRecords, type RecordIds, type Records } from '../sessions/records.ts';
import { SessionStore } from '../sessions/store.ts';
import { buildContext } from './context.ts';
import type { KoaSession, SessionLoader } from './cookies.ts';
import { readMark } from './cookies.ts';
import { identify } from './credentials.ts';
import type { Inspection } from './inspection.ts';
import type { PageRequest } from './request.ts';
import type { Runtime } from './runtime.ts';

/** One request, from its arrival to its answer. */
export interface Exchange {
  runtime: Runtime;
  ctx: Koa.Context;
  id: string;
  now: Date;
  request: PageRequest;
  /** Open while a POST's module runs. At any other time application code cannot write. */
  transaction?: Transaction | undefined;
  sources?: SourceTransactions | undefined;
  /** A plain POST may start from the records that it probably has, rather than read them. */
  guessing?: 'allowed' | 'done' | undefined;
  /** Set once the session is loaded. */
  visit?: Visit | undefined;
  inspection?: Inspection | undefined;
  /** For the log. */
  state?: string | undefined;
  outcome?: string | undefined;
}

/** Who is asking, as one try of the cycle found it. */
export interface Visit extends Omit<Exchange, 'visit' | 'transaction' | 'sources' | 'guessing'> {
  exchange: Exchange;
  session: KoaSession;
  store: SessionStore;
  visitor: string;
  user: User | undefined;
  /** As it was loaded, and frozen. */
  data: SessionData;
}

export function dbOf({ transaction, runtime, inspection }: Exchange): Db {
  const db = transaction?.db ?? runtime.pool.reader;
  return inspection ? inspection.watch(db) : db;
}

export async function loadVisit(exchange: Exchange, loadSession: SessionLoader): Promise<Visit> {
  const { runtime, ctx, id, request, now, transaction } = exchange;
  const { limits, config, services } = runtime;
  const ids = { session: undefined, submission: request.submission, run: request.run?.id };
  const fetch = (wanted: RecordIds): Records | Promise<Records> => {
    if (transaction) return lockRecords(transaction, request.token?.visitor as string, wanted);
    const mark = readMark(runtime, ctx);
    if (request.method === 'get') return runtime.handover.take(mark, wanted) ?? runtime.records.read(wanted);
    const guess = exchange.guessing === 'allowed' ? runtime.handover.guess(mark, wanted) : undefined;
    if (guess) exchange.guessing = 'done';
    return guess ?? runtime.records.read(wanted);
  };
  const hosted = runtime.hostUser && { user: await runtime.hostUser(ctx) };
  const store = new SessionStore(fetch, ids, now, limits);
  if (hosted) store.restrictTo(hosted.user?.id);
  const session = await loadSession(ctx, store);
  const asking = { db: dbOf(exchange), services };
  const credentials = request.isProgram && !hosted ? ctx.get('authorization') : '';
  const userId = credentials ? await identify(runtime, credentials, ctx.ip, asking.db) : session.userId;
  const user = hosted ? hosted.user : userId ? await config.auth?.users?.find(userId, asking) : undefined;
  transaction?.introduce(user?.name, request.flow?.name ?? '');
  exchange.visit = {
    exchange,
    runtime,
    ctx,
    id,
    now,
    request,
    session,
    store,
    visitor: session.visitor ?? visitorOf(session.externalKey),
    user,
    data: deepFreeze(session.data ?? {}),
  };
  return exchange.visit;
}

export function contextOf({ exchange, runtime, data, user, request, now }: Visit): Context {
  const { translator, flow, uploads } = request;
  const scopes = flow?.messageScopes ?? [];
  return buildContext(runtime, {
    db: dbOf(exchange),
    sources: exchange.sources,
    inspection: exchange.inspection,
    session: data,
    user,
    now,
    translator,
    scopes,
    uploads,
  });
}

/** Gives a new visitor the cookie that their page's token is tied to. Outside a POST the store's write is never sent. */
export async function welcome({ session, visitor, request }: Visit): Promise<void> {
  if (!session.isNew || request.method !== 'get') return;
  await Object.assign(session, { visitor, userId: null, data: {} }).save();
}

/** In seconds since 1970: how long what is signed now stays valid. */
export const expiryOf = ({ now, runtime }: Visit): number =>
  Math.floor(now.getTime() / 1000 + runtime.limits.sessionSeconds);

export const hasExpired = ({ now }: Visit, expires: number): boolean => expires * 1000 <= now.getTime();

export const themeOf = ({ user, data }: Visit): Theme | undefined => user?.theme ?? data.theme;
