// A run's stay in a state, in a flow that waits for events or holders. No I/O.

import type { User } from '../context/context.ts';
import { type FlowNode, findState, isWait, type StateNode } from '../machine/nodes.ts';
import { hasRights } from '../machine/rights.ts';
import { isFinished, presentState, type Run, type RunData } from './run.ts';

/** Notes the entry into a state, if the change from `before` was one. It must be called on every run that is to be stored. */
export function withStay(before: Run, run: Run, now: Date): Run {
  if (!run.flow.waits) return run;
  const state = presentState(run);
  const { stay, waited = [], floor } = run.data;
  if (stay?.state === (state?.id ?? '') && floor === before.data.floor) return run;
  const data = {
    ...run.data,
    stay: { state: state?.id ?? '', since: now.getTime(), number: (stay?.number ?? 0) + 1 },
    waited: state && isWait(state) && !waited.includes(state.id) ? [...waited, state.id] : waited,
  };
  return { ...run, data, claim: undefined };
}

/** Such a run is never swept or displaced. One that was sent back still counts: it may have been paid for. */
export function isWaiting(run: Run): boolean {
  const state = presentState(run);
  if (!run.flow.waits || !state || isFinished(run)) return false;
  const { floor, sentBack, waited = [] } = run.data;
  return isWait(state) || (waited.length > 0 && (floor > 0 || sentBack !== undefined));
}

/** Those who could act in a state that the run has been in may go on seeing it. */
export const mayOversee = (user: User | undefined, flow: FlowNode, { waited = [] }: RunData): boolean =>
  waited.some((id) => {
    const right = findState(flow, id)?.holder;
    return right !== undefined && hasRights(user, [right]);
  });

/** Promise 13: whether whoever has opened the run may act in its present state. */
export function isHolder(user: User | undefined, run: Run): boolean {
  const right = presentState(run)?.holder;
  if (right === undefined) return run.seenBy !== 'staff';
  return hasRights(user, [right]) && (!run.claim || run.claim.id === user?.id);
}

/** What a holder has entered is for holders, unless the application shows it. */
export const maySeeAnswer = (user: User | undefined, { flow, data }: Run, state: StateNode | undefined): boolean =>
  !state?.holder || mayOversee(user, flow, data);
