// A run and its journal, as they are stored.

import type { Limits } from '../common/limits.ts';
import { toStoredJson } from '../common/stored-json.ts';
import { type Call, callOf } from '../database/call.ts';
import type { Statement } from '../database/statement.ts';
import { isFinished, lastStep, type Run, type RunData } from './run.ts';

export interface RunRow {
  flow: string;
  visitor: string;
  user_id: string | null;
  application: string | null;
  status: 'open' | 'finished' | 'displaced' | 'discarded';
  revision: number;
  data: RunData;
  expires_at: number;
  /** Changes with every update of the row. */
  stamp?: string | undefined;
}

export type WrittenRun = Omit<RunRow, 'data'> & { data: string };

export interface RunChange {
  run: Run;
  visitor: string;
  userId: string | undefined;
  /** The visitor asked to keep it. */
  saved: boolean;
}

interface RunPlace {
  stored: RunRow | null;
  /** The visitor has posted before, and so may have other runs. */
  mayHaveOthers: boolean;
  application: string;
  now: Date;
}

/** An expiry is set this much later than it must be. While it can stay as it is, an update leaves every index alone. */
const SLACK_MS = 5 * 60 * 1000;

export function writeRun(
  { run, visitor, userId, saved }: RunChange,
  { stored, mayHaveOthers, application, now }: RunPlace,
  limits: Limits,
): { calls: Call[]; row: WrittenRun } {
  const finished = isFinished(run);
  const resumable = run.flow.runs?.resumable !== false;
  const owner = resumable ? userId : undefined;
  // Never less than a session, so that the row outlives every token that could create it again.
  const needed =
    now.getTime() + 1000 * Math.max(owner && !finished ? limits.savedRunSeconds : 0, limits.sessionSeconds);
  const present = Math.round(stored?.expires_at ?? 0);
  const expires = new Date(present >= needed && present <= needed + SLACK_MS ? present : needed + SLACK_MS);
  const data = toStoredJson(run.data, "A run's data", limits);
  const status = finished ? 'finished' : 'open';
  const { id, flow, revision } = run;
  const row = {
    flow: flow.name,
    visitor,
    user_id: owner ?? null,
    application,
    status,
    revision,
    data,
    expires_at: expires.getTime(),
    stamp: undefined,
  } as const;
  const rest = [status, saved, lastStep(run.data).state, revision, data, now, expires, application];
  if (stored) return { row, calls: [callOf('change_run', id, visitor, owner, ...rest)] };
  const calls = [callOf('add_run', id, flow.name, visitor, owner, resumable, ...rest)];
  if (mayHaveOthers) calls.push(callOf('displace_runs', visitor, id, Math.floor(limits.openRuns) - (finished ? 0 : 1)));
  return { row, calls };
}

/** On signing in, the runs begun without an account become the user's. */
export const adoptRuns = (visitor: string, userId: string, now: Date, limits: Limits): Statement => ({
  text: `update handrail.runs set user_id = $2, expires_at = greatest(expires_at, $3)
    where visitor = $1 and user_id is null and resumable and status = 'open'`,
  values: [visitor, userId, new Date(now.getTime() + limits.savedRunSeconds * 1000)],
});

export interface Transition {
  flow: string;
  run: string | undefined;
  from: string;
  action: string;
  outcome: string | undefined;
  to: string | undefined;
  userId: string | undefined;
}

export const journalTransition = (
  { flow, run, from, action, outcome, to, userId }: Transition,
  application: string,
  now: Date,
): Call => callOf('add_transition', flow, run, from, action, outcome, to, userId, now, application);
