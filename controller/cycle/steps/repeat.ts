// Passing steps again with the answers that they have, after something before them has changed.

import { deepFreeze } from '../../common/stored-json.ts';
import type { SessionData } from '../../context/context.ts';
import type { Db } from '../../database/db.ts';
import { DatabaseError } from '../../database/errors.ts';
import { requirePool } from '../../database/sources.ts';
import { own, type Values } from '../../forms/field.ts';
import { type CheckedInput, readForm } from '../../forms/read.ts';
import { writeForm } from '../../forms/texts.ts';
import { isDecisive } from '../../machine/closing.ts';
import { type ActionNode, actionOf, type StateNode } from '../../machine/nodes.ts';
import { outcome, RESULT } from '../../machine/results.ts';
import { hasRights } from '../../machine/rights.ts';
import { answersFor } from '../../runs/answers.ts';
import { holds } from '../../runs/hubs.ts';
import { moveOf, take } from '../../runs/moves.ts';
import { type Place, withTrail } from '../../runs/places.ts';
import { type Answer, indexOf, isComplete, lastStep, type Move, only, type Run, stateOf } from '../../runs/run.ts';
import { runApplicationCode } from '../application-code.ts';
import { contextOf } from '../caller.ts';
import { attachRun } from '../run-context.ts';
import { runContextOf, type Visit } from '../visit.ts';
import { NO_INPUT, readerOf } from './input.ts';
import { toResult } from './run-module.ts';

/** The POST on whose behalf steps are repeated. */
export interface Repeater {
  visit: Visit;
  run: Run;
  session: SessionData;
}

export function answerOf({ form }: ActionNode, values: Values, labels: CheckedInput['labels']): Answer | undefined {
  if (!form) return undefined;
  const kept = only(values, (name) => values[name] !== undefined && !form.fields[name]?.secret);
  return { values: kept, labels: Object.keys(labels).length > 0 ? labels : undefined };
}

/** Passes the steps that a trail's `change` has noted, as far as they still hold. `except` has just been posted. */
export async function repeatSteps(repeater: Repeater, start: Place, except?: string): Promise<Place> {
  const until = start.trail.change?.until;
  if (until === undefined) return start;
  let place = start;
  const isThere = (): boolean => isComplete(place.trail) || lastStep(place.trail).state === until;
  // Each step is passed once at most, so a loop in the flow cannot go round for ever.
  const seen = [except];
  while (!isThere() && !seen.includes(lastStep(place.trail).state)) {
    seen.push(lastStep(place.trail).state);
    const move = await repeatStep(repeater, place);
    if (!move) break;
    place = take(place, move);
  }
  return until && !isThere() ? place : withTrail(place, { ...place.trail, change: undefined });
}

async function repeatStep(repeater: Repeater, place: Place): Promise<Move | undefined> {
  const step = lastStep(place.trail);
  const state = stateOf(place, step);
  const action = actionOf(state, own(place.trail.change?.passed ?? {}, state.id));
  if (!action || isDecisive(state, action) || state.screen.remember) return undefined;
  if (!hasRights(repeater.visit.user, [...state.rights, ...action.rights])) return undefined;
  const move = action.builtIn
    ? holds(place, state) &&
      moveOf(place, { state, params: step.params, action, answer: undefined, outcome: outcome('done') })
    : await tryAction(repeater, place, state, action);
  return move && (move.completes || (move.next && indexOf(place.trail, move.next.state) < 0)) ? move : undefined;
}

/**
 * Tries the waiting step with its earlier answer, unable to write. Whatever goes wrong or has an effect means that
 * the visitor must take this step themselves, and will meet any error there.
 */
function tryAction(
  { visit, run, session }: Repeater,
  place: Place,
  state: StateNode,
  action: ActionNode,
): Promise<Move | undefined> {
  const { params } = lastStep(place.trail);
  const { form, module } = action;
  const db = (visit.change?.transaction ?? visit.runtime.pool).reader;
  const source = (name: string): Db =>
    (visit.change?.sources?.of(name) ?? requirePool(visit.runtime.sources, name)).reader;
  const refuseToKeep = (): Promise<never> => Promise.reject(new Error('A repeated step cannot write'));
  const context = {
    ...attachRun(contextOf(visit, db), visit, runContextOf(visit, run)),
    source,
    session: deepFreeze(structuredClone(session)),
  };
  const tryStep = async (): Promise<Move | undefined> => {
    const earlier = own(place.trail.answers, state.id)?.values ?? {};
    const reader = readerOf(visit, params, { ...context });
    const { values, errors, labels } = form ? await readForm(form, writeForm(form, earlier), reader) : NO_INPUT;
    if (errors.length > 0) return undefined;
    let hasEffect = false;
    const afterCommit = (): void => {
      hasEffect = true;
    };
    const answers = answersFor(place, state, module?.answers);
    const result = toResult(
      action,
      await module?.run({
        ...context,
        input: { ...values },
        params: { ...params },
        answers,
        afterCommit,
        keep: refuseToKeep,
        progress: () => {},
      }),
    );
    if (hasEffect || result[RESULT] !== 'outcome' || result.signIn || result.signOut || result.warning)
      return undefined;
    return moveOf(place, { state, params, action, answer: answerOf(action, values, labels), outcome: result });
  };
  return visit.runtime
    .withDb(
      () => db,
      () => runApplicationCode(visit, action.path, tryStep),
    )
    .catch((error: unknown) =>
      error instanceof DatabaseError && error.reason === 'contention' ? Promise.reject(error) : undefined,
    );
}
