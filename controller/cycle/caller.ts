import type { Context, SessionData, User } from '../context/context.ts';
import { INTERNALS, type Internals } from '../context/internals.ts';
import type { Db } from '../database/db.ts';
import { requirePool } from '../database/sources.ts';
import { dayOf } from '../i18n/format.ts';
import { hasRights } from '../machine/rights.ts';
import { readUpload } from '../runs/uploads.ts';
import type { Change } from '../sessions/store.ts';
import type { Request } from './request.ts';
import type { Runtime } from './runtime.ts';

/** A request with its user known. */
export interface Caller {
  readonly runtime: Runtime;
  readonly request: Request;
  readonly user: User | undefined;
  /** The session's data as it was loaded, and frozen. */
  readonly data: SessionData;
  /** Open while a POST is at work. Without it, application code cannot write. */
  readonly change: Change | undefined;
}

export function dbOf({ runtime, request, change }: Pick<Caller, 'runtime' | 'request' | 'change'>): Db {
  const db = change?.transaction?.db ?? runtime.pool.reader;
  return request.observer ? request.observer.watch(db) : db;
}

/** Runs work in which services use the same `db` as actions. Whatever outlasts it, such as a timer, can only read. */
export function withServices<Result>(
  caller: Pick<Caller, 'runtime' | 'request' | 'change'>,
  work: () => Promise<Result>,
): Promise<Result> {
  const { runtime, request } = caller;
  if (!runtime.hasServices) return work();
  let current = caller;
  return runtime
    .withDb(() => dbOf(current), work)
    .finally(() => {
      current = { runtime, request, change: undefined };
    });
}

/** What application code is given, whether a page, the API or a test is asking. */
export function contextOf(caller: Caller, db = dbOf(caller)): Context {
  const { runtime, user, data, change } = caller;
  const { now, translator, scopes, uploads, observer } = caller.request;
  const sources = change?.sources;
  const context: Context & { [INTERNALS]?: Internals } = {
    db,
    services: runtime.services,
    session: data,
    user,
    locale: translator.locale,
    formatLocale: translator.formatLocale,
    now,
    today: dayOf(now, runtime.timeZone),
    readUpload: async (upload) => uploads?.find(({ id }) => id === upload.id)?.content ?? readUpload(db, upload),
    recall: async (kept) => JSON.parse((await readUpload(db, kept)).toString()),
    trace: (...parts) => observer?.note('trace', parts),
    dump(value) {
      observer?.note('dump', [value]);
      return value;
    },
    can: (right) => hasRights(user, [right]),
    t: (message) => translator.text(message, undefined, scopes),
    source: (name) => sources?.of(name).db ?? requirePool(runtime.sources, name).reader,
  };
  context[INTERNALS] = { runtime, request: caller.request, scopes, sources };
  return context;
}
