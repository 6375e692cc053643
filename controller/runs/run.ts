// A run and the moves that can be made in it. No I/O.

import { own, type Values } from '../forms/field.ts';
import type { Texts } from '../forms/texts.ts';
import { type FlowNode, postsOf, type StateNode } from '../machine/nodes.ts';

export interface Step {
  state: string;
  params: Values;
  /** The action that it was passed with. Every step has one but that which waits for an answer. */
  action?: string;
  /** A hash of what that action read from other paths, to tell when it must be tried again. */
  basis?: string | undefined;
  isFinal?: true | undefined;
  /** Its own answer, once the run has come round to its state again behind a final action. */
  answer?: Answer | undefined;
}

export interface Answer {
  values: Values;
  /** The labels of loaded choices, as they read when chosen. */
  labels?: Record<string, Record<string, string>> | undefined;
}

/** A path with its answers. A run has one, and so has each of its tasks and items. */
export interface Trail {
  /** The steps passed, then the one that waits for an answer. A complete task or item has none that waits. */
  path: Step[];
  /** The steps before this index lie behind a final action. Only a run has one. */
  floor?: number;
  /** By state. An answer counts only while its step is passed; otherwise it merely fills the form. */
  answers: Record<string, Answer>;
  /** Typed but never checked, by state. */
  drafts: Record<string, Texts>;
  /** During a Change: the state to return to, and the action with which each step had been passed. */
  change?: { until: string; passed: Record<string, string> } | undefined;
  /** The parameters that a task or an item began with, if it takes any. */
  given?: Values | undefined;
  /** An item that was unfinished when the visitor said that there were no more, or a task that did not count at a final action. */
  leftOut?: boolean | undefined;
  /** By id. One that nobody has begun is absent. */
  tasks?: Record<string, Trail> | undefined;
  /** By the state that shows them. */
  lists?: Record<string, List> | undefined;
}

export interface Item extends Trail {
  id: number;
}

export interface List {
  items: Item[];
  /** Ids count up and are never used again. One that is neither stored nor removed stands for a blank item. */
  lastId: number;
  removed: number[];
}

export interface RunData extends Trail {
  version: number;
  floor: number;
  /** Where a final action led, if that was another page of this site. */
  exit?: string | undefined;
  /** Until the next final action: where the run was sent back to, the tasks that may change, and why. */
  sentBack?: { state: string; tasks?: string[] | undefined; note?: string | undefined } | undefined;
  /** The note with which it was last sent back, for whoever decides on it next. */
  lastNote?: string | undefined;
  /** In a flow that waits: the present state, when it was entered in milliseconds since 1970, a count of such entries, and the deadlines that have fired. */
  stay?: { state: string; since: number; number: number; fired?: string[] | undefined } | undefined;
  /** The states with a holder or an event that it has been in. */
  waited?: string[] | undefined;
  /** Its owner's language, for mail that others cause. */
  locale?: string | undefined;
  /** It outlasts its visitor's session, since a link leads to it. */
  kept?: boolean | undefined;
}

/** The user who has taken on a run that waits for a right. */
export interface Claim {
  id: string;
  name: string;
}

export interface Run {
  id: string;
  flow: FlowNode;
  /** Counts the changes to the path and the answers. */
  revision: number;
  /** How addresses and tokens name it: by id once stored, and until then by its signed beginning. */
  reference: string;
  /** A deploy has cut a path, and the visitor has not yet gone on. */
  reopened?: boolean | undefined;
  /** Set when it is not its owner who has opened it. A guest came by a link, and may do what the owner may. */
  seenBy?: 'guest' | 'staff' | undefined;
  claim?: Claim | undefined;
  data: RunData;
}

export function beginRun(flow: FlowNode, state: StateNode, params: Values): RunData {
  return { version: flow.runs?.version ?? 1, path: [{ state: state.id, params }], floor: 0, answers: {}, drafts: {} };
}

/** Where a state stands on the part of the path that can still be visited; -1 if it is not there. */
export function indexOf({ path, floor = 0 }: Trail, state: string): number {
  const index = path.findLastIndex((step) => step.state === state);
  return index < floor ? -1 : index;
}

export const lastStep = ({ path }: Trail): Step => path.at(-1) as Step;

export const answerAt = ({ answers }: Trail, step: Step): Answer | undefined => step.answer ?? own(answers, step.state);

/** How often a state has been passed behind a final action. */
export const roundOf = ({ path, floor = 0 }: Trail, state: string): number =>
  path.slice(0, floor).filter((step) => step.state === state).length;

export const isComplete = (trail: Trail): boolean => lastStep(trail).action !== undefined;

export const stateOf = ({ flow }: Pick<Run, 'flow'>, step: Step): StateNode => flow.states.get(step.state) as StateNode;

/** The steps that lead to a state. For a page beside the path, that is every step passed. */
export function stepsBefore(trail: Trail, state: string): Step[] {
  const index = indexOf(trail, state);
  return index < 0 ? trail.path.filter(({ action }) => action) : trail.path.slice(0, index);
}

export interface Move {
  from: StateNode;
  action: string;
  answer: Answer | undefined;
  basis: string | undefined;
  /** Absent when the action leads out of the flow, or out of its task or item. */
  next: Step | undefined;
  final: boolean;
  completes: boolean;
}

/** Passes a step. Whatever followed it leaves the path, and a state that is already on the path is returned to. */
export function pass<Data extends Trail>(
  trail: Data,
  { from, action, answer, basis, next, final, completes }: Move,
): Data {
  const index = indexOf(trail, from.id);
  const here = trail.path[index] as Step;
  const answers = only(trail.answers, (state) => state !== from.id);
  if (answer) answers[from.id] = answer;
  const path = trail.path
    .slice(0, index)
    .concat({ state: here.state, params: here.params, action, basis, isFinal: final || undefined });
  if (final) {
    const kept = only(answers, (state) => path.some((step) => step.state === state));
    const closed = { floor: path.length, answers: kept, drafts: {}, change: undefined, sentBack: undefined };
    return { ...trail, ...closed, path: next ? path.concat(next) : path };
  }
  const passed = { ...trail, path, answers, drafts: only(trail.drafts, (state) => state !== from.id) };
  if (completes) return { ...passed, leftOut: undefined };
  const arrival = next ?? { state: here.state, params: here.params };
  const earlier = indexOf(passed, arrival.state);
  if (earlier >= 0) path.length = earlier;
  path.push(arrival);
  return passed;
}

/** Makes a step the one that waits. Its answer, and those after it, still fill their forms. */
export function cutAt<Data extends Trail>(trail: Data, index: number): Data {
  const { state, params } = trail.path[index] as Step;
  return { ...trail, path: [...trail.path.slice(0, index), { state, params }] };
}

export function only<Value>(
  table: Readonly<Record<string, Value>>,
  isKept: (name: string) => boolean,
): Record<string, Value> {
  const kept: Record<string, Value> = {};
  for (const name in table) if (isKept(name)) kept[name] = table[name] as Value;
  return kept;
}

/** Notes which steps are passed from an index on, before a Change takes them off the path. `until` may be empty. */
export function beginChange<Data extends Trail>(trail: Data, index: number, until: string): Data {
  const passed = trail.path.slice(index).flatMap((step) => (step.action ? [[step.state, step.action]] : []));
  return { ...trail, change: { until, passed: { ...trail.change?.passed, ...Object.fromEntries(passed) } } };
}

/** The state that the run as a whole is in. There is none once a final action has led out of the flow. */
export const presentState = (run: Pick<Run, 'flow' | 'data'>): StateNode | undefined =>
  isComplete(run.data) ? undefined : stateOf(run, lastStep(run.data));

/** Nothing is left to do: a final action has run, or the last step has nothing to post and nothing to wait for. */
export function isFinished(run: Pick<Run, 'flow' | 'data'>): boolean {
  const state = presentState(run);
  return !state || (postsOf(state).length === 0 && state.events.size === 0);
}
