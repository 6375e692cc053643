// Beginning a run, opening one, and leading a visitor who cannot go on to where they can.

import { toStoredJson } from '../../common/stored-json.ts';
import type { Values } from '../../forms/field.ts';
import { PARAMETER, withParameter } from '../../machine/addresses.ts';
import { actionOf, type FlowNode, findState, type StateNode } from '../../machine/nodes.ts';
import { reach } from '../../runs/hubs.ts';
import { type Place, rootOf } from '../../runs/places.ts';
import { beginRun, indexOf, lastStep, type Run, type RunData } from '../../runs/run.ts';
import { mayOversee } from '../../runs/stay.ts';
import { upgradeRun } from '../../runs/upgrade.ts';
import { randomId, timedId } from '../../sessions/ids.ts';
import { type RunBeginning, signBeginning } from '../../sessions/run-beginning.ts';
import { addressOfSpot, type Spot } from '../position.ts';
import { detour, NotYours, problem, Stop } from '../reply.ts';
import { expiryOf, hasExpired, type Visit, welcome } from '../visit.ts';
import { refusalOf } from './rights.ts';

/** The bytes that a beginning has for its parameters, and for its entry's address. Every token of the run holds both. */
const [PARAMS_ROOM, ENTRY_ROOM] = [250, 100];

/** The address of a new run, which holds all that there is of it until its first POST. */
export async function addressOfNewRun(visit: Visit, state: StateNode, params: Values, entry?: string): Promise<string> {
  const { runtime, request, session, visitor } = visit;
  const { signer, addresses, limits, overflow } = runtime;
  const flow = state.flow as FlowNode;
  if (request.query.has(PARAMETER.hasCookie) && !request.keys.session)
    throw problem('invalid-sequence', { reason: 'no-cookies' });
  toStoredJson(params, "A state's parameters", limits);
  const beginning: RunBeginning = {
    id: timedId(expiryOf(visit), randomId()),
    visitor,
    flow: flow.name,
    expires: expiryOf(visit),
    data: beginRun(flow, state, await overflow.shrink(params, PARAMS_ROOM, request)),
    entry: entry === addresses.ofFlow(flow) ? undefined : entry && (await overflow.fit(entry, request, ENTRY_ROOM)),
  };
  await welcome(visit);
  const keys = { session: session.id, run: beginning.id, mark: request.keys.mark };
  if (request.method === 'get') runtime.store.expect(keys, session.isNew ? null : visit.records.session);
  return addresses.ofRun({ flow, reference: signBeginning(signer, beginning) }, state.id);
}

/**
 * The first page of a run that nobody has answered holds nothing of its visitor's. Opened in another browser, or much
 * later, it leads to a new run. That is by way of its entry, whose rights and checks then apply afresh.
 */
export async function beginAgainIfUntouched(visit: Visit, flow: FlowNode): Promise<void> {
  const { addresses } = visit.runtime;
  const beginning = visit.request.run?.beginning;
  if (beginning?.flow !== flow.name || visit.records.run) return;
  if (beginning.visitor === visit.visitor && !hasExpired(visit, beginning.expires)) return;
  const start = flow.entries.get('get:init') ? addresses.ofFlow(flow) : undefined;
  const first = findState(flow, lastStep(beginning.data).state);
  const entry = beginning.entry ?? start ?? (first?.entry && addresses.ofState(first, lastStep(beginning.data).params));
  if (!entry) return;
  // A browser that refuses cookies would be a new visitor each time, and go round for ever.
  await welcome(visit);
  throw new Stop({ kind: 'redirect', location: withParameter(entry, PARAMETER.hasCookie, '1') });
}

/** The request's run, if this visitor may see it, fitted to the flow as it is now. */
export function openRun(visit: Visit, flow: FlowNode): Run {
  const { id, reference, revision, data, seenBy, claim } = readRun(visit, flow);
  const upgraded = upgradeRun(flow, data);
  if (!upgraded) throw data.floor > 0 ? detour(exitOf(visit, flow, data), 'finished') : restart(visit, flow);
  return {
    id,
    flow,
    reference,
    // A hook may have changed the answers, so a review from before the deploy must not confirm them.
    revision: revision + Number(upgraded.data.version !== data.version),
    data: upgraded.data,
    reopened: upgraded.reopened,
    seenBy,
    claim,
  };
}

function readRun(visit: Visit, flow: FlowNode): Omit<Run, 'flow'> {
  const { runtime } = visit;
  const named = visit.request.run;
  const row = visit.records.run;
  const holder = row ?? named?.beginning;
  if (!named || (holder && holder.flow !== flow.name) || (row && !runtime.owner.owns(row)))
    throw problem('invalid-sequence');
  const expires = row ? row.expires_at / 1000 : named.beginning?.expires;
  if (!holder || hasExpired(visit, expires as number)) throw problem('expired', { reason: 'run-expired' });

  const seenBy = standingOf(visit, flow, holder.visitor);
  if (row?.status === 'displaced' || row?.status === 'discarded')
    throw problem('expired', { reason: `run-${row.status}`, values: { limit: runtime.limits.openRuns } });
  const reference = row ? named.id : named.reference;
  return { id: named.id, reference, revision: row?.revision ?? 0, data: holder.data, seenBy, claim: row?.claim };
}

/** Gives nothing for the run's owner, and throws for anyone who may not see it. */
function standingOf(visit: Visit, flow: FlowNode, owner: string): Run['seenBy'] {
  const { user, visitor } = visit;
  const row = visit.records.run;
  if (row?.user_id ? user?.id === row.user_id : owner === visitor) return undefined;
  if (row?.guests?.includes(visitor)) return 'guest';
  if (row?.data && mayOversee(user, flow, row.data)) return 'staff';
  throw row?.user_id || (row && mayBeHolderSignedOut(visit, flow)) ? refusalOf(user) : new NotYours(owner);
}

/**
 * Whether the address is one that holders use: the run's own, a file's or a held state's. It goes by the address and
 * the flow alone, so that a stranger cannot tell how far the run has got.
 */
function mayBeHolderSignedOut({ user, request, runtime }: Visit, flow: FlowNode): boolean {
  if (user || request.method !== 'get' || request.token || !runtime.config.auth?.signIn) return false;
  const wanted = request.query.get(PARAMETER.state);
  return (wanted === null ? [...flow.states.values()] : [findState(flow, wanted)]).some((state) => state?.holder);
}

/** A state's position in the request's run, if the task or item that it lies in is open. */
export function enterRun(visit: Visit, run: Run, state: StateNode, items = ''): Place {
  const { place, closed } = reach(rootOf(run), state, items);
  if (!closed) return place;
  if (indexOf(place.trail, closed.hub.id) < 0) throw backToTrail(visit, run, place, 'changed');
  throw backTo(visit, run, { place, state: closed.hub.id }, closed.kind === 'list' ? 'item-removed' : 'task-closed');
}

/** Under `handrail.runs` in the catalogues. */
type Reason = 'changed' | 'not-reached' | 'claimed' | 'item-removed' | 'task-closed' | 'tasks-left';

export const backTo = (visit: Visit, run: Run, spot: Spot, reason?: Reason): Stop =>
  detour(addressOfSpot(visit.runtime.addresses, run, spot), reason);

/** To where a task or an item is now, saying why. */
export const backToTrail = (visit: Visit, run: Run, place: Place, reason?: Reason): Stop =>
  place.section
    ? backTo(visit, run, { place, state: lastStep(place.trail).state }, run.reopened ? undefined : reason)
    : backToRun(visit, run, reason);

/** To where the run is now, saying why. */
export function backToRun(visit: Visit, run: Run, reason?: Reason): Stop {
  const { path, floor, sentBack } = run.data;
  if (floor >= path.length) return detour(exitOf(visit, run.flow, run.data), 'finished');
  const location = visit.runtime.addresses.ofRun(run, lastStep(run.data).state);
  if (reason === 'claimed') return detour(location, reason);
  // Where others act too, it may be something else that was done.
  if ((floor > 0 || sentBack) && reason) return detour(location, run.flow.waits || sentBack ? 'moved-on' : 'finished');
  // A step that a deploy has reopened says so itself.
  return detour(location, run.reopened ? undefined : reason);
}

/** Where a run's final action led. A run that does not say has it worked out from the action, if that can be done. */
function exitOf({ runtime: { addresses } }: Visit, flow: FlowNode, data: RunData): string {
  if (data.exit) return data.exit;
  const step = lastStep(data);
  const state = findState(flow, step.state);
  const action = state && actionOf(state, step.action);
  const [target, other] = new Set([...(action?.final ?? [])].map((name) => action?.to.get(name)));
  return target?.kind === 'action' && !other ? addresses.ofAction(target) : addresses.home;
}

/** Promise 8: what cannot go on after a deploy starts again, with an explanation. */
export function restart({ runtime }: Visit, flow: FlowNode): Stop {
  const start = flow.entries.get('get:init');
  return detour(start ? runtime.addresses.ofAction(start) : runtime.addresses.home, 'restarted');
}
