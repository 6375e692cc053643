// What an accepted POST does to its run.

import type { Texts } from '../../forms/texts.ts';
import { PARAMETER } from '../../machine/addresses.ts';
import { type ActionNode, postsOf } from '../../machine/nodes.ts';
import { RESULT } from '../../machine/results.ts';
import { isSendingBack, moveOf, sendBack, take } from '../../runs/moves.ts';
import { dataOf, outwardsFrom, type Place, rootOf, withTrail } from '../../runs/places.ts';
import { beginChange, indexOf, isComplete, lastStep, type Move, type Run, type RunData } from '../../runs/run.ts';
import { paramsOf, type RunPosition, type Spot } from '../position.ts';
import type { Visit } from '../visit.ts';
import { typedTexts } from './input.ts';
import { answerOf, repeatSteps } from './repeat.ts';
import type { Done } from './run-action.ts';
import { settle } from './settle.ts';

export interface Advanced {
  run: Run;
  /** Where the visitor goes next. */
  spot: Spot;
  /** The key of what a built-in action has to say. */
  notice?: string;
}

export const changedRun = (run: Run, data: RunData): Run => ({
  ...run,
  reference: run.id,
  revision: run.revision + 1,
  reopened: undefined,
  data,
});

/** Passes the step that was posted. After a Change, and in a task or an item, it also passes the later steps that still hold. */
export async function advance(visit: Visit, from: RunPosition, action: ActionNode, done: Done): Promise<Advanced> {
  const { result, input, labels, session } = done;
  const { run, state, place: before } = from;
  const outcome = result[RESULT] === 'outcome' ? result : undefined;
  const taken = { state, params: paramsOf(from), action, answer: answerOf(action, input, labels), outcome };
  if (isSendingBack(run.data, taken)) {
    const back = changedRun(run, sendBack(run, taken, input));
    return { run: back, spot: waitingSpot(rootOf(back)) };
  }
  const move = moveOf(before, taken);
  const until = from.change ?? before.trail.change?.until ?? '';
  // An exit such as Cancel, which answers nothing, leaves its task or item as it is.
  const isLeaving = before.section && !move.next && !move.completes && outcome;
  if (isLeaving && !move.answer) return { run: { ...run, reference: run.id }, spot: spotOutside(before, until) };

  const trail =
    until || before.section ? beginChange(before.trail, indexOf(before.trail, state.id) + 1, until) : before.trail;
  const repeater = { visit, run, session };
  const passed = await repeatSteps(repeater, take(withTrail(before, trail), move), state.id);
  const place = await settle(repeater, passed, until);
  return {
    run: changedRun(run, dataOf(place)),
    spot: isLeaving ? spotOutside(place, '') : spotAfter(place, move, until),
  };
}

export const waitingSpot = (place: Place): Spot => ({ place, state: lastStep(place.trail).state });

/** The state that a Change came from, if the run has it. Or else the list that a task or an item was opened from. */
export function spotOutside(place: Place, until: string): Spot {
  const returned = outwardsFrom(place).find(({ trail }) => indexOf(trail, until) >= 0);
  return returned
    ? { place: returned, state: until }
    : { place: place.outer ?? place, state: place.section?.hub.id ?? lastStep(place.trail).state };
}

/** A Change skips the steps that still hold. Otherwise the visitor walks through a task or an item, and sees each of them. */
function spotAfter(place: Place, { next }: Move, until: string): Spot {
  const { trail, section } = place;
  if (!section) return waitingSpot(place);
  if (!until && next && indexOf(trail, next.state) >= 0) return { place, state: next.state };
  if (!until) return isComplete(trail) ? spotOutside(place, '') : waitingSpot(place);
  const stop = outwardsFrom(place).find((each) => indexOf(each.trail, until) >= 0 || !isComplete(each.trail)) as Place;
  return indexOf(stop.trail, until) >= 0 ? { place: stop, state: until } : waitingSpot(stop);
}

/** Keeps what is typed in a step's forms, unchecked. It changes no answer, so the revision stays. */
export function keepDraft(visit: Visit, { run, place, state }: RunPosition): Run {
  const forms = postsOf(state).filter(({ builtIn }) => !builtIn);
  const draft: Texts = Object.assign({}, ...forms.map((action) => typedTexts(visit, action.form)));
  const typed = Object.entries(draft).flatMap(([name, texts]) => (name === PARAMETER.locale ? [] : texts));
  // A new item that is left blank must not appear in its list.
  const isKept =
    place.section && !place.trail.drafts[state.id] && !place.trail.answers[state.id]
      ? typed.some(Boolean)
      : typed.length > 0;
  const trail = { ...place.trail, drafts: { ...place.trail.drafts, [state.id]: draft } };
  return { ...run, data: isKept ? dataOf(withTrail(place, trail)) : run.data, reference: run.id };
}
