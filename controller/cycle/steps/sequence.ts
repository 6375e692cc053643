import { isDecisive } from '../../machine/closing.ts';
import { type ActionNode, type FlowNode, findState, postsOf, type StateNode } from '../../machine/nodes.ts';
import { allowedAction, isEntry } from '../../machine/sequence.ts';
import { indexOf } from '../../runs/run.ts';
import type { OpenedToken } from '../../sessions/page-token.ts';
import { isInRun, type Permit, type Position, type RunPosition } from '../position.ts';
import { NotYours, problem } from '../reply.ts';
import { hasExpired, type Visit } from '../visit.ts';
import { checkHolder } from './holder.ts';
import { backToRun, backToTrail, enterRun, openRun, restart } from './run-access.ts';

/** Promise 1: an action runs only if it is an entry, or a page shown to this visitor allows it. */
export function checkSequence(visit: Visit, flow: FlowNode, name: string): Permit {
  if (!flow.actionNames.has(name)) throw problem('invalid-action');
  const entry = flow.entries.get(name);
  if (entry && !visit.request.token) return { action: entry, from: undefined };

  const token = checkToken(visit);
  // Any page at all will do for an action that is allowed everywhere.
  const state =
    token.flow === flow.name ? findState(flow, token.state) : visit.runtime.machine.pages['invalid-sequence'];
  if (!state) throw restart(visit, flow);
  const action = allowedAction(flow, name, state);
  if (!action) throw problem('invalid-sequence');
  if (isEntry(action) || (flow.everywhere.get(name) === action && !state.allowed.has(name)))
    return { action, from: undefined };

  const from = positionOf(visit, token, state);
  if (isInRun(from)) checkStep(visit, from, action, token);
  return { action, from };
}

/** The request's token, if it is this visitor's and still valid. */
export function checkToken(visit: Visit): OpenedToken {
  const { token } = visit.request;
  if (!token) throw problem('invalid-sequence');
  if (token.visitor !== visit.visitor) throw new NotYours(token.visitor);
  if (hasExpired(visit, token.expires)) throw problem('expired');
  return token;
}

export function positionOf(visit: Visit, token: OpenedToken, state: StateNode): Position {
  const flow = state.flow as FlowNode;
  if (Boolean(flow.runs) !== Boolean(token.run)) throw restart(visit, flow);
  const run = flow.runs && openRun(visit, flow);
  const place = run && enterRun(visit, run, state, token.run?.items);
  return { state, params: token.params, run, place, change: token.run?.change };
}

/** Promises 4 and 6: a page counts only while its step is on the path, and confirms only what it showed. */
function checkStep(visit: Visit, from: RunPosition, action: ActionNode, token: OpenedToken): void {
  const { run, place, state } = from;
  const isBesideThePath = postsOf(state).length === 0 && action.method === 'get';
  if (indexOf(place.trail, state.id) < 0 && !isBesideThePath) throw backToTrail(visit, run, place, 'changed');
  const isConfirming = isDecisive(state, action) || (state.holder && action.method === 'post');
  if (isConfirming && token.run?.revision !== run.revision) throw backToRun(visit, run, 'changed');
  if (run.flow.waits) checkHolder(visit, from, action);
}
