// What an action's outcome means for a run. No I/O.

import { suggest } from '../common/suggest.ts';
import { own, type Values } from '../forms/field.ts';
import { closes } from '../machine/closing.ts';
import { type ActionNode, isWait, type StateNode, type TaskNode } from '../machine/nodes.ts';
import type { Outcome } from '../machine/results.ts';
import { statusOf } from './answers.ts';
import { noteUncounted } from './hubs.ts';
import { dataOf, enterTask, type Place, rootOf, withTrail } from './places.ts';
import { type Answer, cutAt, lastStep, type Move, only, pass, type Run, type RunData, type Trail } from './run.ts';
import { basisOf } from './stale.ts';

/** An action that has run at a step. */
export interface Taken {
  state: StateNode;
  /** All those of the step, and of its page. */
  params: Values;
  action: ActionNode;
  answer: Answer | undefined;
  /** A redirect names none. */
  outcome: Outcome | undefined;
}

export function moveOf(place: Place, { state, params, action, answer, outcome }: Taken): Move {
  const target = outcome && action.to.get(outcome.name);
  const isOnTrail = target?.kind === 'state' && target.section === state.section;
  return {
    from: state,
    action: action.name,
    answer,
    basis: basisOf(place, state, action),
    next: isOnTrail ? { state: target.id, params: Object.assign({}, params, outcome?.params) } : undefined,
    // A redirect names no outcome. Ending the run is the safe reading: the action cannot then be done twice.
    final: outcome ? closes(state, action, outcome.name) : action.final.size > 0,
    completes: outcome !== undefined && action.completes.has(outcome.name),
  };
}

/** By `reopen`, or because a holder or an event leads to one of the steps that the owner took before sending the run. */
export function isSendingBack({ path }: RunData, { state, action, outcome }: Taken): boolean {
  if (!outcome || action.reopens.has(outcome.name)) return outcome !== undefined;
  const target = action.to.get(outcome.name);
  if (!(state.holder || action.method === 'event') || target?.kind !== 'state' || isWait(target)) return false;
  const index = path.findIndex((step) => step.state === target.id);
  return index >= 0 && !path.slice(0, index).some(({ isFinal }) => isFinal);
}

function tasksNamed(action: ActionNode, { id, tasks = [] }: StateNode, names: unknown): TaskNode[] {
  return [names ?? []].flat().map((name) => {
    const task = tasks.find((each) => each.name === name);
    if (task) return task;
    const hint = suggest(
      String(name),
      tasks.map((each) => each.name),
    );
    throw new Error(`${action.path} reopens the task "${name}", which "${id}" does not have. ${hint}`);
  });
}

/** What a run has gained from its final action on, such as a payment. What its owner's steps gave, they will give again. */
function gainedSince({ path, floor }: RunData, index: number, params: Values): Values {
  const before = (path.slice(index).find(({ isFinal }) => isFinal) ?? path[floor - 1])?.params ?? params;
  return only(params, (name) => JSON.stringify(params[name]) !== JSON.stringify(before[name]));
}

/** Passes a step of the run's own path or of a section. A final one first notes which tasks count, for good. */
export function take(place: Place, move: Move): Place {
  const noted = move.final && place.flow.hasSections ? noteUncounted(place) : place;
  const trail = pass(noted.trail, move);
  return withTrail(noted, place.flow.waits ? beginRound(trail) : trail);
}

/** In a question and its reply, a state comes round again. Its form is then blank, and the earlier answer stays with its step. */
function beginRound(trail: Trail): Trail {
  const { state, action } = lastStep(trail);
  const earlier = trail.path.slice(0, trail.floor ?? 0).findLast((step) => step.state === state);
  const answer = own(trail.answers, state);
  if (action || !earlier || earlier.answer || !answer) return trail;
  const path = trail.path.map((step) => (step === earlier ? { ...step, answer } : step));
  return { ...trail, path, answers: only(trail.answers, (id) => id !== state) };
}

/** Returns to a state behind a final action. `tasks` and `note` come from the outcome's parameters, or else from the input. */
export function sendBack({ flow, data }: Run, { params, action, outcome }: Taken, input: Values): RunData {
  const target = action.to.get(outcome?.name ?? '') as StateNode;
  const index = data.path.findLastIndex(({ state }) => state === target.id);
  if (index < 0) throw new Error(`${action.path} reopens "${target.id}", which this run has not been through`);
  const { tasks = input.tasks, note = input.note, ...given } = (outcome?.params ?? {}) as Values;
  // One that did not apply to this run would leave its owner with nothing to change.
  const named = tasksNamed(action, target, tasks).filter(
    (task) => statusOf(rootOf({ flow, data }), task) !== 'not-needed',
  );
  let root = rootOf({
    flow,
    data: {
      ...data,
      path: [
        ...data.path.slice(0, index),
        { state: target.id, params: { ...data.path[index]?.params, ...gainedSince(data, index, params), ...given } },
      ],
      floor: index,
      // The next holder starts with a blank form.
      answers: only(
        data.answers,
        (id) => !flow.states.get(id)?.holder || data.path.slice(0, index).some(({ state }) => state === id),
      ),
      drafts: {},
      change: undefined,
      lastNote: note ? String(note) : undefined,
      sentBack: {
        state: target.id,
        tasks: named.length > 0 ? named.map(({ id }) => id) : undefined,
        note: note ? String(note) : undefined,
      },
    },
  });
  for (const task of named) {
    const place = enterTask(root, task);
    root = withTrail(place, cutAt(place.trail, 0)).outer as Place;
  }
  return root.trail as RunData;
}

/** The run after an event in its present state. One that changes nothing leaves open pages valid. */
export function passEvent(run: Run, event: ActionNode, outcome: Outcome, input: Values): Run {
  const { state, params } = lastStep(run.data);
  const taken = { state: run.flow.states.get(state) as StateNode, params, action: event, answer: undefined, outcome };
  if (isSendingBack(run.data, taken)) return { ...run, revision: run.revision + 1, data: sendBack(run, taken, input) };
  const move = moveOf(rootOf(run), taken);
  if (move.final) return { ...run, revision: run.revision + 1, data: dataOf(take(rootOf(run), move)) };
  if (JSON.stringify(move.next?.params) === JSON.stringify(params)) return run;
  const path = [...run.data.path.slice(0, -1), { state, params: move.next?.params ?? params }];
  return { ...run, revision: run.revision + 1, data: { ...run.data, path } };
}
