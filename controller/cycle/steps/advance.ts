// What an accepted POST does to its run.

import { deepFreeze } from '../../common/stored-json.ts';
import type { SessionData } from '../../context/context.ts';
import type { Db } from '../../database/db.ts';
import { DatabaseError } from '../../database/errors.ts';
import { requirePool } from '../../database/sources.ts';
import { own, type Values } from '../../forms/field.ts';
import { type CheckedInput, readForm } from '../../forms/read.ts';
import { type Texts, writeForm } from '../../forms/texts.ts';
import { PARAMETER } from '../../machine/addresses.ts';
import { type ActionNode, actionOf, postsOf, type StateNode } from '../../machine/nodes.ts';
import { type Outcome, RESULT } from '../../machine/results.ts';
import { hasRights } from '../../machine/rights.ts';
import {
  type Answer,
  answersFor,
  beginChange,
  indexOf,
  lastStep,
  type Move,
  only,
  pass,
  type Run,
  type RunData,
  stateOf,
} from '../../runs/run.ts';
import { runApplicationCode } from '../application-code.ts';
import { contextOf } from '../caller.ts';
import { type Position, paramsOf } from '../position.ts';
import type { Visit } from '../visit.ts';
import { NO_INPUT, readerOf, typedTexts } from './input.ts';
import type { Done } from './run-action.ts';
import { toResult } from './run-module.ts';

/** Passes the step that was posted. After a Change, it also passes the later steps whose answers still hold. */
export async function advance(visit: Visit, run: Run, from: Position, action: ActionNode, done: Done): Promise<Run> {
  const { result, input, labels, session } = done;
  const until = from.change ?? run.data.change?.until;
  const before = until ? beginChange(run.data, from.state.id, until) : run.data;
  const outcome = result[RESULT] === 'outcome' ? result : undefined;
  let data = pass(before, moveOf(from.state, paramsOf(from), action, answerOf(action, input, labels), outcome));

  // Each step is passed once at most, so a loop in the flow cannot go round for ever.
  const seen = [from.state.id];
  while (data.change && lastStep(data).state !== data.change.until && !seen.includes(lastStep(data).state)) {
    seen.push(lastStep(data).state);
    const move = await repeatStep(visit, { ...run, data }, session);
    if (!move) break;
    data = pass(data, move);
  }
  if (lastStep(data).state === data.change?.until) data = { ...data, change: undefined };
  return { id: run.id, flow: run.flow, reference: run.id, revision: run.revision + 1, data };
}

function moveOf(
  from: StateNode,
  params: Values,
  action: ActionNode,
  answer: Answer | undefined,
  outcome: Outcome | undefined,
): Move {
  const target = outcome && action.to.get(outcome.name);
  return {
    from,
    action: action.name,
    answer,
    next:
      target?.kind === 'state' ? { state: target.id, params: Object.assign({}, params, outcome?.params) } : undefined,
    // A redirect names no outcome. Ending the run is the safe reading: the action cannot then be done twice.
    final: outcome ? action.final.has(outcome.name) : action.final.size > 0,
  };
}

function answerOf({ form }: ActionNode, values: Values, labels: CheckedInput['labels']): Answer | undefined {
  if (!form) return undefined;
  const kept = only(values, (name) => values[name] !== undefined && !form.fields[name]?.secret);
  return { values: kept, labels: Object.keys(labels).length > 0 ? labels : undefined };
}

/**
 * Tries the waiting step with its earlier answer, unable to write. Whatever goes wrong or has an effect means that
 * the visitor must take this step themselves, and will meet any error there.
 */
async function repeatStep(visit: Visit, run: Run, session: SessionData): Promise<Move | undefined> {
  const step = lastStep(run.data);
  const state = stateOf(run, step);
  const action = actionOf(state, own(run.data.change?.passed ?? {}, state.id));
  if (!action || action.final.size > 0 || state.screen.remember) return undefined;
  if (!hasRights(visit.user, [...state.rights, ...action.rights])) return undefined;

  const { form, module } = action;
  const db = (visit.change?.transaction ?? visit.runtime.pool).reader;
  const source = (name: string): Db =>
    (visit.change?.sources?.of(name) ?? requirePool(visit.runtime.sources, name)).reader;
  const refuseToKeep = (): Promise<never> => Promise.reject(new Error('A repeated step cannot write'));
  const context = { ...contextOf(visit, db), source, session: deepFreeze(structuredClone(session)) };
  const tryStep = async (): Promise<Move | undefined> => {
    const earlier = own(run.data.answers, state.id)?.values ?? {};
    const reader = readerOf(visit, step.params, { ...context });
    const { values, errors, labels } = form ? await readForm(form, writeForm(form, earlier), reader) : NO_INPUT;
    if (errors.length > 0) return undefined;
    let hasEffect = false;
    const afterCommit = (): void => {
      hasEffect = true;
    };
    const answers = answersFor(run.data, state, module?.answers);
    const result = toResult(
      action,
      await module?.run({
        ...context,
        input: { ...values },
        params: { ...step.params },
        answers,
        afterCommit,
        keep: refuseToKeep,
        progress: () => {},
      }),
    );
    if (hasEffect || result[RESULT] !== 'outcome' || result.signIn || result.signOut || result.warning)
      return undefined;
    const move = moveOf(state, step.params, action, answerOf(action, values, labels), result);
    return move.next && indexOf(run.data, move.next.state) < 0 ? move : undefined;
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

/** Keeps what is typed in a step's forms, unchecked. It changes no answer, so the revision stays. */
export function keepDraft(visit: Visit, run: Run, state: StateNode): Run {
  const draft: Texts = Object.assign({}, ...postsOf(state).map((action) => typedTexts(visit, action.form)));
  const wasSent = Object.entries(draft).some(([name, texts]) => name !== PARAMETER.locale && texts.length > 0);
  const data: RunData = wasSent ? { ...run.data, drafts: { ...run.data.drafts, [state.id]: draft } } : run.data;
  return { ...run, data, reference: run.id };
}
