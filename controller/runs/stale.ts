// Finds the steps that were passed on the strength of something that has changed since, in another task or item.

import { createHash } from 'node:crypto';
import { memo } from '../common/memo.ts';
import { idOfAnswer, nameOf, statesUnder } from '../machine/answer-names.ts';
import { type ActionNode, actionOf, answersTo, type FlowNode, type StateNode } from '../machine/nodes.ts';
import type { AnswerForms } from '../machine/signature.ts';
import { answersFor, canBeWorkedOn, isSettled, MissingAnswer, statusOf, waitsFor } from './answers.ts';
import { holds } from './hubs.ts';
import { beganOtherwise, dataOf, enterItem, enterTask, listIn, outwardsFrom, type Place } from './places.ts';
import { type Item, only, type Step, stateOf } from './run.ts';

/** What a step reads from paths other than its own. A change on its own path passes it again anyway. */
const readFromElsewhere = memo((state: StateNode) =>
  memo(({ module }: ActionNode): AnswerForms | false => {
    const { remember, answers } = state.screen;
    const elsewhere = only({ ...(remember && answers), ...module?.answers }, (key) =>
      statesUnder(state.flow as FlowNode, idOfAnswer(state, nameOf(key))).some(
        ({ section }) => section !== state.section,
      ),
    );
    return Object.keys(elsewhere).length > 0 && elsewhere;
  }),
);

export function basisOf(place: Place, state: StateNode, action: ActionNode): string | undefined {
  const needs = place.flow.hasSections && readFromElsewhere(state)(action);
  if (!needs) return undefined;
  try {
    return createHash('sha256')
      .update(JSON.stringify(answersFor(place, state, needs)))
      .digest('base64url')
      .slice(0, 16);
  } catch (error) {
    if (error instanceof MissingAnswer) return 'missing';
    throw error;
  }
}

export interface Stale {
  place: Place;
  index: number;
}

/**
 * The first on the way through the run. A task that cannot start is looked at once it can.
 * The items before `after` in its list are skipped, so that going through a long list takes one pass.
 */
export function firstStale(place: Place, after?: Place): Stale | undefined {
  const { path, floor = 0 } = place.trail;
  if (hasOtherParams(place)) return { place, index: 0 };
  for (let index = floor; index < path.length; index++) {
    const step = path[index] as Step;
    const state = stateOf(place, step);
    for (const inner of begunUnder(place, state, after)) {
      const stale = firstStale(inner, after);
      if (stale) return stale;
    }
    const action = step.action && actionOf(state, step.action);
    if (action && (action.builtIn ? !holds(place, state) : hasOtherBasis(place, step, action))) return { place, index };
  }
  return undefined;
}

/** While a task that it reads is half-way, a step is left as it is. The run cannot go on until that task is done. */
function hasOtherBasis(place: Place, step: Step, action: ActionNode): boolean {
  const state = stateOf(place, step);
  if (step.basis === basisOf(place, state, action)) return false;
  const read = Object.keys(readFromElsewhere(state)(action) || {}).map((key) => idOfAnswer(state, nameOf(key)));
  return !outwardsFrom(place).some(({ outer, section }) =>
    section?.hub.tasks?.some(
      (task) =>
        read.some((id) => answersTo(id, task.id)) &&
        !waitsFor(task).has(section) &&
        !isSettled(statusOf(outer as Place, task)),
    ),
  );
}

function begunUnder(place: Place, { tasks = [], list }: StateNode, after?: Place): Place[] {
  if (list) {
    const { items } = listIn(place.trail, list);
    const skipped = after?.section === list ? items.findIndex(({ id }) => id === (after.trail as Item).id) : 0;
    return items.slice(Math.max(skipped, 0)).map((item) => enterItem(place, list, item));
  }
  return tasks.filter((task) => canBeWorkedOn(statusOf(place, task))).map((task) => enterTask(place, task));
}

function hasOtherParams(place: Place): boolean {
  const { outer, section } = place;
  // The steps that gave them are frozen then. Those that came after have only added to them.
  if (!outer || !section?.takesParams || (!outer.outer && dataOf(place).sentBack?.state === section.hub.id))
    return false;
  return beganOtherwise(place);
}
