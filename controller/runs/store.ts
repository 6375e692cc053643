import { formatSql } from '../database/db.ts';
import type { Limits } from '../limits.ts';
import { toStoredJson } from '../stored-json.ts';
import { isFinished, lastStep, type Run, type RunData } from './run.ts';

export interface RunRow {
  id: string;
  flow: string;
  visitor: string;
  user_id: string | null;
  status: 'open' | 'finished' | 'displaced' | 'discarded';
  revision: number;
  data: RunData;
  expires_at: string;
}

export interface RunWrite {
  run: Run;
  isNew: boolean;
  visitor: string;
  userId: string | undefined;
  /** The visitor asked to keep it. */
  saved: boolean;
  now: Date;
}

export function writeRunSql({ run, isNew, visitor, userId, saved, now }: RunWrite, limits: Limits): string {
  const finished = isFinished(run);
  const resumable = run.flow.runs?.resumable !== false;
  const owner = resumable ? userId : undefined;
  // Never less than a session, so that the row outlives every token that could create it again.
  const seconds = Math.max(owner && !finished ? limits.savedRunSeconds : 0, limits.sessionSeconds);
  const values = {
    id: run.id,
    flow: run.flow.name,
    visitor,
    owner,
    resumable,
    status: finished ? 'finished' : 'open',
    saved,
    state: lastStep(run.data).state,
    revision: run.revision,
    data: toStoredJson(run.data, "A run's data", limits),
    now,
    expires: new Date(now.getTime() + seconds * 1000),
    others: limits.openRuns - (finished ? 0 : 1),
  };
  const write = `
    insert into handrail.runs as runs
      (id, flow, visitor, user_id, resumable, status, saved, state, revision, data, updated_at, expires_at)
    values ($(id), $(flow), $(visitor), $(owner), $(resumable), $(status), $(saved), $(state), $(revision), $(data), $(now), $(expires))
    on conflict (id) do update set
      visitor = excluded.visitor, user_id = excluded.user_id, status = excluded.status,
      saved = runs.saved or excluded.saved, state = excluded.state, revision = excluded.revision,
      data = excluded.data, updated_at = excluded.updated_at, expires_at = excluded.expires_at`;
  const makeRoom = `;
    update handrail.runs set status = 'displaced', data = 'null' where not saved and id in (
      select id from handrail.runs where visitor = $(visitor) and status = 'open' and id <> $(id)
      order by saved desc, updated_at desc offset $(others))`;
  return formatSql(isNew ? write + makeRoom : write, values);
}

/** On signing in, the runs begun without an account become the user's. */
export function adoptRunsSql(visitor: string, userId: string, now: Date, limits: Limits): string {
  return formatSql(
    `update handrail.runs set user_id = $2, expires_at = greatest(expires_at, $3)
     where visitor = $1 and user_id is null and resumable and status = 'open'`,
    [visitor, userId, new Date(now.getTime() + limits.savedRunSeconds * 1000)],
  );
}

export interface Transition {
  flow: string;
  run: string | undefined;
  from: string;
  action: string;
  outcome: string | undefined;
  to: string | undefined;
  userId: string | undefined;
  now: Date;
}

export function journalSql(transition: Transition): string {
  return formatSql(
    `insert into handrail.journal (flow, run, from_state, action, outcome, to_state, user_id, at)
     values ($(flow), $(run), $(from), $(action), $(outcome), $(to), $(userId), $(now))`,
    transition,
  );
}
