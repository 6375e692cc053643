import type { Values } from '../../forms/field.ts';
import { postsOf, type Target } from '../../machine/nodes.ts';
import { type Outcome, RESULT } from '../../machine/results.ts';
import { outwardsFrom } from '../../runs/places.ts';
import { indexOf, lastStep } from '../../runs/run.ts';
import type { Notice } from '../../sessions/submissions.ts';
import { addressOfSpot, isInRun, type Permit, type Position, paramsOf } from '../position.ts';
import { noticesOf, type PageReply, type RedirectReply, type Reply } from '../reply.ts';
import type { Visit } from '../visit.ts';
import { checkRights } from './rights.ts';
import { addressOfNewRun, backToTrail } from './run-access.ts';
import type { Done } from './run-action.ts';

/** Where a GET action leads. Promise 7: nothing is stored. */
export async function followGet(visit: Visit, { action, from }: Permit, { input, result }: Done): Promise<Reply> {
  if (result[RESULT] === 'download') return { kind: 'download', file: result };
  if (result[RESULT] === 'redirect') return { kind: 'redirect', location: result.address, notices: noticesOf(result) };
  // In plain form, so that a number typed in one language is not read again in another.
  const address = visit.runtime.addresses.ofAction(action, input, from && visit.request.token?.text);
  const reply = await follow(visit, from, action.to.get(result.name) as Target, result, address);
  return Object.assign(reply, { outcome: result.name }, reply.kind === 'page' && { address });
}

/** Follows an outcome without storing anything: that of a GET action, or of a state's `load`. */
export async function follow(
  visit: Visit,
  from: Position | undefined,
  target: Target,
  result: Outcome,
  entry?: string,
): Promise<PageReply | RedirectReply> {
  const { addresses } = visit.runtime;
  const notices: Notice[] = noticesOf(result);
  const given = result.params as Values;
  const fill = result.fill as Values | undefined;
  if (target.kind === 'action') return { kind: 'redirect', location: addresses.ofAction(target, given), notices };

  const params = { ...paramsOf(from), ...given };
  if (!target.flow?.runs) return { kind: 'page', position: { state: target, params }, notices, fill };
  if (!isInRun(from)) {
    checkRights(visit.user, target.rights);
    return { kind: 'redirect', location: await addressOfNewRun(visit, target, params, entry), notices };
  }

  const { run } = from;
  if (target === from.state)
    return { kind: 'page', position: { ...from, params: { ...from.params, ...given } }, notices, fill };
  const place = outwardsFrom(from.place).find(({ section }) => section === target.section) ?? from.place;
  if (indexOf(place.trail, target.id) >= 0)
    return { kind: 'redirect', location: addressOfSpot(addresses, run, { place, state: target.id }), notices };
  if (postsOf(target).length === 0)
    return { kind: 'page', position: { state: target, params, run, place }, notices, fill };
  // From the waiting step itself, going back to the run would only come here again.
  if (from.state.id !== lastStep(place.trail).state) throw backToTrail(visit, run, place, 'not-reached');
  throw new Error(`${from.state.path} gives way to "${target.id}", but only a POST can add a step to a run's path`);
}
