import type { Values } from '../../forms/field.ts';
import { fieldAt } from '../../forms/texts.ts';
import { KEPT } from '../../machine/addresses.ts';
import { type ActionNode, BACK, type StateNode, type Target } from '../../machine/nodes.ts';
import { type Outcome, RESULT, type Redirect } from '../../machine/results.ts';
import { isBuiltIn } from '../../machine/sequence.ts';
import { indexOf, lastStep, type Run, stateOf } from '../../runs/run.ts';
import type { SubmissionResult } from '../../sessions/submissions.ts';
import { type Permit, type Position, paramsOf } from '../position.ts';
import { noticesOf } from '../reply.ts';
import type { Visit } from '../visit.ts';
import { advance, keepDraft } from './advance.ts';
import { typedTexts } from './input.ts';
import { checkRights } from './rights.ts';
import type { Done } from './run-action.ts';

/** Where an accepted POST leads, and the run as it is to be stored. */
export interface Arrival extends SubmissionResult {
  state?: StateNode | undefined;
  run?: Run | undefined;
  outcome?: string | undefined;
}

export async function arrive(visit: Visit, { action, from }: Permit, done: Done): Promise<Arrival> {
  if (from?.run && isBuiltIn(action))
    return leaveStep(visit, from, keepDraft(visit, from.run, from.state), action.name);
  const { addresses } = visit.runtime;
  const result = done.result as Outcome | Redirect;
  const notices = noticesOf(result);
  const run = from?.run && (await advance(visit, from.run, from, action, done));
  if (result[RESULT] === 'redirect') return { location: result.address, notices, run: leftFor(run, result.address) };

  const outcome = result.name;
  const target = action.to.get(outcome) as Target;
  const given = result.params as Values;
  if (target.kind === 'action') {
    const location = addresses.ofAction(target, given);
    return { location, notices, outcome, run: leftFor(run, location) };
  }

  const state = run ? stateOf(run, lastStep(run.data)) : target;
  // Before the commit, so that a refusal changes nothing. A new user's rights are checked when the page is asked for.
  if (result.signIn === undefined && !result.signOut) checkRights(visit.user, state.rights);
  const fill = result.fill && clearedAsNull(result.fill);
  if (run) return { state, notices, outcome, fill, location: addresses.ofRun(run, state.id), run };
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

function leaveStep({ runtime }: Visit, from: Position, run: Run, action: string): Arrival {
  if (action !== BACK)
    return { location: runtime.addresses.home, notices: noticesOf({ notice: 'handrail.runs.saved' }), run };
  const { data } = run;
  const changedFrom = from.change ? indexOf(data, from.change) : -1;
  const index = changedFrom >= 0 ? changedFrom : Math.max(indexOf(data, from.state.id) - 1, data.floor);
  const state = stateOf(run, data.path[index] ?? lastStep(data));
  return { location: runtime.addresses.ofRun(run, state.id), notices: [], state, run };
}
