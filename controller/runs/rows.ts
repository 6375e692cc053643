// A run and its journal, as they are stored.

import type { Limits } from '../common/limits.ts';
import { toStoredJson } from '../common/stored-json.ts';
import { type Call, callOf } from '../database/call.ts';
import type { Statement } from '../database/statement.ts';
import { referenceOf } from './current-run.ts';
import { pack } from './packing.ts';
import { type Claim, isFinished, lastStep, type Run, type RunData } from './run.ts';
import { isWaiting } from './stay.ts';

export interface RunRow {
  flow: string;
  visitor: string;
  user_id: string | null;
  application: string | null;
  status: 'open' | 'waiting' | 'finished' | 'displaced' | 'discarded';
  revision: number;
  /** Its lists are packed. `upgradeRun` reads it. */
  data: RunData;
  claim?: Claim | undefined;
  guests?: string[] | undefined;
  expires_at: number;
  /** Changes with every update of the row. */
  stamp?: string | undefined;
}

export type WrittenRun = Omit<RunRow, 'data'> & { data: string };

export interface RunChange {
  run: Run;
  /** Absent when someone else, or an event, has changed it. It then stays whose it was. */
  owner?: { visitor: string; userId: string | undefined } | undefined;
  /** The visitor asked to keep it. */
  saved?: boolean;
  /** The change adds something that was typed. */
  grows?: boolean;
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

const FOR_EVER = Date.UTC(9999, 0);
/** Beyond `dataBytes`, so that a run with no room for another item can still be shortened, reviewed and sent. */
const ROOM_TO_FINISH = 16 * 1024;

export function writeRun(
  change: RunChange,
  { stored, mayHaveOthers, application, now }: RunPlace,
  limits: Limits,
): { calls: Call[]; row: WrittenRun } {
  const { run, grows } = change;
  const { id, flow, revision } = run;
  const resumable = flow.runs?.resumable !== false;
  const visitor = change.owner?.visitor ?? (stored?.visitor as string);
  const userId = change.owner ? (resumable ? change.owner.userId : undefined) : (stored?.user_id ?? undefined);
  const status = isFinished(run) ? 'finished' : isWaiting(run) ? 'waiting' : 'open';
  const needed = status === 'waiting' ? FOR_EVER : now.getTime() + 1000 * secondsToKeep(run, status, userId, limits);
  const present = Math.round(stored?.expires_at ?? 0);
  const expires = new Date(present >= needed && present <= needed + SLACK_MS ? present : needed + SLACK_MS);
  const hasRoom = !grows && (flow.hasSections || flow.waits);
  const data = toStoredJson(
    pack(run.data),
    "A run's data",
    hasRoom ? { ...limits, dataBytes: limits.dataBytes + ROOM_TO_FINISH } : limits,
  );
  const row = {
    flow: flow.name,
    visitor,
    user_id: userId ?? null,
    application,
    status,
    revision,
    data,
    claim: run.claim,
    guests: stored?.guests,
    expires_at: expires.getTime(),
    stamp: undefined,
  } as const;
  const saved = Boolean(change.saved || run.data.kept);
  const rest = [status, saved, lastStep(run.data).state, revision, data, now, expires, application];
  const calls = [
    stored
      ? callOf('change_run', id, visitor, userId, ...rest)
      : callOf('add_run', id, flow.name, visitor, userId, resumable, ...rest),
  ];
  if (!stored && mayHaveOthers)
    calls.push(callOf('displace_runs', visitor, id, Math.floor(limits.openRuns) - (status === 'open' ? 1 : 0)));
  const { stay } = run.data;
  if (stay && stay.number !== stored?.data.stay?.number)
    calls.push(
      callOf('enter_state', id, referenceOf(id), status === 'waiting' ? stay.state : undefined, new Date(stay.since)),
    );
  return { row, calls };
}

/** Never less than a session, so that the row outlives every token that could create it again. */
function secondsToKeep({ data }: Run, status: RunRow['status'], userId: string | undefined, limits: Limits): number {
  const isSaved = data.kept || (userId !== undefined && status === 'open');
  const hasWaited =
    status === 'finished' && (data.floor > 0 || data.sentBack !== undefined) && Boolean(data.waited?.length);
  return Math.max(hasWaited ? limits.finishedRunSeconds : isSaved ? limits.savedRunSeconds : 0, limits.sessionSeconds);
}

/** On signing in, the runs begun without an account become the user's. */
export const adoptRuns = (visitor: string, userId: string, now: Date, limits: Limits): Statement => ({
  text: `update handrail.runs set user_id = $2, expires_at = greatest(expires_at, $3)
    where visitor = $1 and user_id is null and resumable and status in ('open', 'waiting')`,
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
  userName?: string | undefined;
}

export const journalTransition = (
  { flow, run, from, action, outcome, to, userId, userName }: Transition,
  application: string,
  now: Date,
): Call => callOf('add_transition', flow, run, from, action, outcome, to, userId, now, application, userName);
