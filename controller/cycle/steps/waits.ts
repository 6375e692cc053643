// What a commit adds when it takes a run into another state: its deadline, and the events that came early for it.

import { callOf, selectOf } from '../../database/call.ts';
import type { Statement } from '../../database/statement.ts';
import { addJob, cancelJobs } from '../../jobs/rows.ts';
import { type ActionNode, findState } from '../../machine/nodes.ts';
import { referenceOf } from '../../runs/current-run.ts';
import { isFinished, presentState, type Run } from '../../runs/run.ts';
import type { Caller } from '../caller.ts';

export const DEADLINE_JOB = 'handrail:deadline';

/** A run has one job at a time, for its next deadline. That keeps them in order, however late they are. */
export interface DeadlineOrder {
  run: string;
  stay: number;
  /** How many have fired in this stay. */
  fired: number;
  event: string;
  seconds: number;
}

export interface NextDeadline {
  event: ActionNode;
  dueAt: Date;
  order: DeadlineOrder;
}

/** Those that have fired are known by their events and not by their times, which a deploy may change. */
export function nextDeadline(run: Run): NextDeadline | undefined {
  const { stay } = run.data;
  if (!stay) return undefined;
  const { fired = [] } = stay;
  const unmatched = [...fired];
  for (const { event, seconds } of presentState(run)?.deadlines ?? []) {
    const index = unmatched.indexOf(event.name);
    if (index < 0) {
      const order = { run: run.id, stay: stay.number, fired: fired.length, event: event.name, seconds };
      return { event, dueAt: new Date(stay.since + seconds * 1000), order };
    }
    unmatched.splice(index, 1);
  }
  return undefined;
}

/** No event can come right for it any more. A state with `end` still has Back. */
export const isOver = (run: Run): boolean => isFinished(run) && !presentState(run)?.isEnd;

/** Promise 12. Nothing while the run stays in its state, unless `afresh`. */
export function waitStatements({ runtime, request, change }: Caller, run: Run, afresh = false): Statement[] {
  const left = change?.records.run?.data.stay;
  if (!afresh && run.data.stay?.number === left?.number) return [];
  const { owner } = runtime;
  const statements: Statement[] = [];
  if (afresh || (left && findState(run.flow, left.state)?.deadlines.length))
    statements.push(cancelJobs(owner, run.id, DEADLINE_JOB));
  const next = nextDeadline(run);
  if (next) statements.push(addJob(owner, { name: DEADLINE_JOB, input: next.order, dueAt: next.dueAt, run: run.id }));

  // A run that is over wakes them all, so that they are shown as late.
  const names = isOver(run) ? undefined : [...(presentState(run)?.events.keys() ?? [])];
  if (names?.length === 0) return statements;
  const wake = callOf('wake_events', owner.name, referenceOf(run.id), names && JSON.stringify(names), request.now);
  return [...statements, ...selectOf([wake])];
}
