// Changes as calls of the framework's SQL functions.

import type { Limits } from '../common/limits.ts';
import { toStoredJson } from '../common/stored-json.ts';
import { type Call, callOf } from '../database/call.ts';
import type { Owner } from '../database/owner.ts';
import { journalTransition, type WrittenRun, writeRun } from '../runs/rows.ts';
import { visitorOf } from './ids.ts';
import type { Records, SessionRow } from './records.ts';
import type { SessionChange, SessionRules } from './session.ts';
import type { Changes, Subject } from './store.ts';

export interface StoreSettings {
  owner: Owner;
  limits: Limits;
  sessions: SessionRules;
  /** The users are those of `handrail.users`, and so can be read together with their sessions. */
  readsUser?: boolean;
}

export interface Writes {
  calls: Call[];
  /** The rows as they will be once the calls are committed. One that is to be written has no stamp. */
  session: SessionRow | undefined;
  run: WrittenRun | undefined;
  /** Of their data, in characters. */
  size: number;
}

export function writesOf(settings: StoreSettings, subject: Subject, records: Records, changes: Changes): Writes {
  const { owner, limits } = settings;
  const { now } = subject;
  const session = writeSession(settings, subject, records.session, changes.session ?? {});
  const place = { stored: records.run, mayHaveOthers: records.session !== null, application: owner.name, now };
  const run = changes.run && writeRun(changes.run, place, limits);
  const calls = [...session.calls, ...(run?.calls ?? [])];
  let size = session.size + (run?.row.data.length ?? 0);
  if (changes.transition) calls.push(journalTransition(changes.transition, owner.name, now));
  if (changes.submission) {
    const { id, visitor, result, expires } = changes.submission;
    const json = toStoredJson(result, "An outcome's parameters, fill and notices", limits);
    calls.push(callOf('add_submission', id, visitor, json, expires));
    size += json.length;
  }
  return { calls, session: session.row, run: run?.row, size };
}

function writeSession(
  { limits, sessions }: StoreSettings,
  { keys, now }: Subject,
  read: SessionRow | null,
  { ended, saved }: SessionChange,
): { calls: Call[]; row?: SessionRow; size: number } {
  const calls = ended ? [callOf('end_session', ended, visitorOf(ended), now, sessions.expiry(now))] : [];
  if (!saved) return { calls, size: 0 };

  const { visitor, userId, data } = saved.value;
  const json = toStoredJson(data, 'Session data', limits);
  const stored = saved.id === keys.session ? read : null;
  const isSame = stored && json === JSON.stringify(stored.data) && userId === stored.user_id;
  if (isSame && !sessions.isGoingIdle(stored, now)) return { calls, row: stored, size: json.length };

  const expires = stored ? new Date(stored.expires_at) : sessions.expiry(now);
  calls.push(
    stored
      ? callOf('change_session', saved.id, userId, json, now)
      : callOf('add_session', saved.id, visitor, userId, json, now, expires),
  );
  const row = {
    visitor,
    user_id: userId,
    data: JSON.parse(json),
    application: stored?.application,
    ended: false,
    seen_at: now.getTime(),
    expires_at: expires.getTime(),
    stamp: undefined,
  };
  return { calls, row, size: json.length };
}
