import type { Context, SessionData, User } from '../context/context.ts';
import { INTERNALS, type Internals } from '../context/internals.ts';
import type { Db } from '../database/db.ts';
import { requirePool, type SourceTransactions } from '../database/sources.ts';
import { dayOf } from '../i18n/format.ts';
import type { Translator } from '../i18n/translator.ts';
import { hasRights } from '../machine/rights.ts';
import { type ReceivedUpload, readUpload } from '../runs/uploads.ts';
import type { Inspection } from './inspection.ts';
import type { Runtime } from './runtime.ts';

export interface Circumstances {
  db: Db;
  /** Open during a POST. */
  sources?: SourceTransactions | undefined;
  session: SessionData;
  user: User | undefined;
  now: Date;
  translator: Translator;
  scopes: readonly string[];
  inspection?: Inspection | undefined;
  uploads?: readonly ReceivedUpload[];
}

/** What application code is given, whether a page, the API or a test is asking. */
export function buildContext(runtime: Runtime, circumstances: Circumstances): Context {
  const { db, sources, session, user, now, translator, scopes, uploads, inspection } = circumstances;
  const context: Context & { [INTERNALS]?: Internals } = {
    db,
    services: runtime.services,
    session,
    user,
    locale: translator.locale,
    now,
    today: dayOf(now, runtime.timeZone),
    readUpload: async (upload) => uploads?.find(({ id }) => id === upload.id)?.content ?? readUpload(db, upload),
    recall: async (kept) => JSON.parse((await readUpload(db, kept)).toString()),
    trace: (...parts) => inspection?.note('trace', parts),
    dump(value) {
      inspection?.note('dump', [value]);
      return value;
    },
    can: (right) => hasRights(user, [right]),
    t: (message) => translator.text(message, undefined, scopes),
    source: (name) => sources?.of(name).db ?? requirePool(runtime.sources, name).reader,
  };
  context[INTERNALS] = { runtime, scopes, sources };
  return context;
}
