import type { Values } from '../../forms/field.ts';
import { fieldAt } from '../../forms/texts.ts';
import { KEPT } from '../../machine/addresses.ts';
import { type ActionNode, BACK, type StateNode, type Target } from '../../machine/nodes.ts';
import { type Outcome, RESULT, type Redirect } from '../../machine/results.ts';
import { isBuiltIn } from '../../machine/sequence.ts';
import { outwardsFrom } from '../../runs/places.ts';
import { indexOf, lastStep, type Run } from '../../runs/run.ts';
import { withStay } from '../../runs/stay.ts';
import type { SubmissionResult } from '../../sessions/submissions.ts';
import {
  addressOfSpot,
  isInRun,
  type Permit,
  type Position,
  paramsOf,
  type RunPosition,
  type Spot,
} from '../position.ts';
import { noticesOf } from '../reply.ts';
import type { Visit } from '../visit.ts';
import { type Advanced, advance, keepDraft, spotOutside } from './advance.ts';
import { typedTexts } from './input.ts';
import { admit, useBuiltIn } from './lists.ts';
import { checkRights } from './rights.ts';
import type { Done } from './run-action.ts';

/** Where an accepted POST leads, and the run as it is to be stored. */
export interface Arrival extends SubmissionResult {
  state?: StateNode | undefined;
  run?: Run | undefined;
  outcome?: string | undefined;
}

export async function arrive(visit: Visit, permit: Permit, done: Done): Promise<Arrival> {
  const { action, from } = permit;
  if (!isInRun(from)) return lead(visit, permit, done, undefined);
  const arrival = isBuiltIn(action)
    ? leaveStep(visit, from, keepDraft(visit, from), action.name)
    : lead(visit, permit, done, await moveOn(visit, from, action, done));
  const run = arrival.run as Run;
  const kept = run.data.kept || done.keepsRun || undefined;
  if (!run.flow.waits && !kept) return arrival;
  const locale = isByOwner(from) ? visit.request.translator.locale : run.data.locale;
  return { ...arrival, run: withStay(from.run, { ...run, data: { ...run.data, kept, locale } }, visit.request.now) };
}

function moveOn(visit: Visit, from: RunPosition, action: ActionNode, done: Done): Advanced | Promise<Advanced> {
  const admitted = isAnswering(from, action) ? admit(visit, from, action) : from;
  return action.builtIn ? useBuiltIn(visit, admitted, action, done) : advance(visit, admitted, action, done);
}

const isAnswering = ({ place }: RunPosition, { form, completes, to }: ActionNode): boolean =>
  place.section !== undefined &&
  (form !== undefined || completes.size > 0 || [...to.values()].some((target) => target !== place.section?.hub));

/** Whoever acts in a held state does so as its holder, even in a run of their own. */
export const isByOwner = ({ run, state }: Position): boolean => run?.seenBy !== 'staff' && !state.holder;

function lead(visit: Visit, { action, from }: Permit, done: Done, advanced: Advanced | undefined): Arrival {
  const { addresses } = visit.runtime;
  const result = done.result as Outcome | Redirect;
  const notices = noticesOf(advanced?.notice ? advanced : result);
  const run = advanced?.run;
  if (result[RESULT] === 'redirect') return { location: result.address, notices, run: leftFor(run, result.address) };

  const outcome = result.name;
  const target = action.to.get(outcome) as Target;
  const given = result.params as Values;
  if (target.kind === 'action') {
    const location = addresses.ofAction(target, given);
    return { location, notices, outcome, run: leftFor(run, location) };
  }

  const state = advanced ? (action.flow.states.get(advanced.spot.state) as StateNode) : target;
  // Before the commit, so that a refusal changes nothing. A new user's rights are checked when the page is asked for.
  if (result.signIn === undefined && !result.signOut && !state.holder && !from?.state.holder)
    checkRights(visit.user, state.rights);
  const fill = result.fill && clearedAsNull(result.fill);
  if (advanced)
    return { state, notices, outcome, fill, location: addressOfSpot(addresses, advanced.run, advanced.spot), run };
  const params = withKeptTexts(visit, action, { ...paramsOf(from), ...given });
  return {
    state,
    notices,
    outcome,
    fill,
    location: addresses.ofState(state, params),
    page: { flow: action.flow.name, state: state.id, params },
  };
}

/** A run that has ended remembers where it led, for its pages to lead there too. Not to another site: Back could never leave it. */
function leftFor(run: Run | undefined, address: string): Run | undefined {
  const hasEnded = run && run.data.floor >= run.data.path.length;
  return hasEnded && address.startsWith('/') ? { ...run, data: { ...run.data, exit: address } } : run;
}

/** They travel with the parameters until their own form is accepted. */
function withKeptTexts(visit: Visit, { keeps, form }: ActionNode, params: Values): Values {
  if (keeps) return { ...params, [KEPT]: typedTexts(visit, keeps) };
  const isTheirForm = form && Object.keys(params[KEPT] ?? {}).some((name) => fieldAt(form, name));
  return isTheirForm ? { ...params, [KEPT]: undefined } : params;
}

// JSON drops `undefined`, and a field that was cleared would be filled from the model again.
const clearedAsNull = (fill: object): Values =>
  Object.fromEntries(Object.entries(fill).map(([name, value]) => [name, value ?? null]));

function leaveStep({ runtime }: Visit, from: RunPosition, run: Run, action: string): Arrival {
  if (action !== BACK)
    return { location: runtime.addresses.home, notices: noticesOf({ notice: 'handrail.runs.saved' }), run };
  const spot = spotBefore(from);
  return {
    location: addressOfSpot(runtime.addresses, run, spot),
    notices: [],
    state: run.flow.states.get(spot.state),
    run,
  };
}

function spotBefore({ place, state, change = '' }: RunPosition): Spot {
  const { path, floor = 0 } = place.trail;
  const index = indexOf(place.trail, state.id);
  const isChanging = outwardsFrom(place).some(({ trail }) => indexOf(trail, change) >= 0);
  if (isChanging || (place.section && index === 0)) return spotOutside(place, change);
  return { place, state: (path[Math.max(index - 1, floor)] ?? lastStep(place.trail)).state };
}
