import { toStoredJson } from '../common/stored-json.ts';
import type { Values } from '../forms/field.ts';
import type { FlowNode, StateNode } from '../machine/nodes.ts';
import { beginRun, lastStep, type Run } from '../runs/run.ts';
import { upgradeRun } from '../runs/upgrade.ts';
import { randomId, timedId } from '../sessions/ids.ts';
import { NO_RECORDS } from '../sessions/records.ts';
import { readMark } from './cookies.ts';
import { toSignIn } from './guards.ts';
import { detour, NotYours, problem, type Stop } from './reply.ts';
import type { RunBeginning } from './request.ts';
import { expiryOf, hasExpired, type Visit } from './visit.ts';

/** The address of a new run, which holds all that there is of it until its first POST. */
export function addressOfNewRun(visit: Visit, state: StateNode, params: Values): string {
  const { signer, addresses, limits } = visit.runtime;
  const flow = state.flow as FlowNode;
  toStoredJson(params, "A state's parameters", limits);
  const data = beginRun(flow, state, params);
  const beginning: RunBeginning = {
    id: timedId(expiryOf(visit), randomId()),
    visitor: visit.visitor,
    flow: flow.name,
    expires: expiryOf(visit),
    data,
  };
  if (visit.session.isNew) {
    const ids = { session: visit.store.savedId, submission: undefined, run: beginning.id };
    visit.runtime.handover.leave(readMark(visit.runtime, visit.ctx), ids, NO_RECORDS);
  }
  return addresses.ofRun({ flow, reference: signer.sign('run', beginning) }, state.id);
}

/** The request's run, if it is this visitor's, fitted to the flow as it is now. */
export function openRun(visit: Visit, flow: FlowNode): Run {
  const { id, reference, revision, data } = readOwnRun(visit, flow);
  const upgraded = upgradeRun(flow, data);
  // A hook may have changed the answers, so a review from before the deploy must not confirm them.
  if (upgraded)
    return {
      id,
      flow,
      reference,
      revision: revision + Number(upgraded.data.version !== data.version),
      data: upgraded.data,
      reopened: upgraded.reopened,
    };
  throw data.floor > 0 ? detour(visit.runtime.addresses.home, 'finished') : restart(visit, flow);
}

function readOwnRun(visit: Visit, flow: FlowNode): Omit<Run, 'flow'> {
  const { run: named } = visit.request;
  const row = visit.store.records.run;
  const owner = row ?? named?.beginning;
  if (!named || (owner && owner.flow !== flow.name)) throw problem('invalid-sequence');
  const expires = row ? row.expires_at / 1000 : named.beginning?.expires;
  if (!owner || hasExpired(visit, expires as number)) throw problem('expired', { reason: 'run-expired' });

  if (row?.user_id) {
    if (visit.user?.id !== row.user_id) throw visit.user ? problem('forbidden') : toSignIn(visit);
  } else if (owner.visitor !== visit.visitor) throw new NotYours(owner.visitor);

  if (row?.status === 'displaced' || row?.status === 'discarded') {
    throw problem('expired', { reason: `run-${row.status}`, values: { limit: visit.runtime.limits.openRuns } });
  }
  return { id: named.id, reference: row ? named.id : named.reference, revision: row?.revision ?? 0, data: owner.data };
}

/** To where the run is now, saying why. */
export function backToRun({ runtime }: Visit, run: Run, reason?: 'changed' | 'not-reached'): Stop {
  const { path, floor } = run.data;
  const hasLeftTheFlow = floor >= path.length;
  const location = hasLeftTheFlow ? runtime.addresses.home : runtime.addresses.ofRun(run, lastStep(run.data).state);
  if (floor > 0 && (reason || hasLeftTheFlow)) return detour(location, 'finished');
  // A step that a deploy has reopened says so itself.
  return detour(location, run.reopened ? undefined : reason);
}

/** Promise 8: what cannot go on after a deploy starts again, with an explanation. */
export function restart({ runtime }: Visit, flow: FlowNode): Stop {
  const start = flow.entries.get('get:init');
  return detour(start ? runtime.addresses.ofAction(start) : runtime.addresses.home, 'restarted');
}
