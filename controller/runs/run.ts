// A run and the moves that can be made in it. No I/O.

import { copyOf } from '../common/stored-json.ts';
import { own, type Values } from '../forms/field.ts';
import type { Texts } from '../forms/texts.ts';
import { answersTo, type FlowNode, postsOf, type StateNode } from '../machine/nodes.ts';
import type { AnswerForms } from '../machine/signature.ts';

export interface Step {
  state: string;
  params: Values;
  /** The action that it was passed with. Every step has one but the last. */
  action?: string;
}

export interface Answer {
  values: Values;
  /** The labels of loaded choices, as they read when chosen. */
  labels?: Record<string, Record<string, string>> | undefined;
}

export interface RunData {
  version: number;
  /** The steps passed, then the one that waits for an answer. */
  path: Step[];
  /** The steps before this index lie behind a final action. */
  floor: number;
  /** By state. An answer counts only while its step is passed; otherwise it merely fills the form. */
  answers: Record<string, Answer>;
  /** Typed but never checked, by state. */
  drafts: Record<string, Texts>;
  /** Where a final action led, if that was another page of this site. */
  exit?: string | undefined;
  /** During a Change: the state to return to, and the action with which each step had been passed. */
  change?: { until: string; passed: Record<string, string> } | undefined;
}

export interface Run {
  id: string;
  flow: FlowNode;
  /** Counts the changes to the path and the answers. */
  revision: number;
  /** How addresses and tokens name it: by id once stored, and until then by its signed beginning. */
  reference: string;
  /** A deploy has cut its path, and the visitor has not yet gone on. */
  reopened?: boolean;
  data: RunData;
}

export function beginRun(flow: FlowNode, state: StateNode, params: Values): RunData {
  return { version: flow.runs?.version ?? 1, path: [{ state: state.id, params }], floor: 0, answers: {}, drafts: {} };
}

/** Where a state stands on the part of the path that can still be visited; -1 if it is not there. */
export function indexOf({ path, floor }: RunData, state: string): number {
  const index = path.findLastIndex((step) => step.state === state);
  return index < floor ? -1 : index;
}

export const lastStep = ({ path }: RunData): Step => path.at(-1) as Step;

export const stateOf = ({ flow }: Run, step: Step): StateNode => flow.states.get(step.state) as StateNode;

/** The steps that lead to a state. For a page beside the path, that is every step passed. */
export function stepsBefore(data: RunData, state: string): Step[] {
  return data.path.slice(0, indexOf(data, state));
}

/** The checks at start rule this out, except for a page beside a path that was cut since, or after a deploy. */
export class MissingAnswer extends Error {}

/** The declared answers, taken from the steps that lead to a state and from no others. */
export function answersFor(data: RunData | undefined, state: StateNode | undefined, needs: AnswerForms = {}): Values {
  const answers: Values = {};
  if (!data || !state) return answers;
  for (const key of Object.keys(needs)) {
    const name = key.replace(/\?$/, '');
    let given: Values | undefined;
    for (const step of stepsBefore(data, state.id)) {
      const answer = answersTo(step.state, state.scope + name) && own(data.answers, step.state);
      if (answer) given = Object.assign(given ?? {}, answer.values);
    }
    if (given) answers[name] = copyOf(given);
    else if (name === key)
      throw new MissingAnswer(`"${state.id}" needs the answer to "${name}", which is not on the path`);
  }
  return answers;
}

export interface Move {
  from: StateNode;
  action: string;
  answer: Answer | undefined;
  /** Absent when the action leads out of the flow. */
  next: Step | undefined;
  final: boolean;
}

/** Passes a step. Whatever followed it leaves the path, and a state that is already on the path is returned to. */
export function pass(data: RunData, { from, action, answer, next, final }: Move): RunData {
  const index = indexOf(data, from.id);
  const here = data.path[index] as Step;
  const answers = only(data.answers, (state) => state !== from.id);
  if (answer) answers[from.id] = answer;
  const path = data.path.slice(0, index).concat({ state: here.state, params: here.params, action });
  const { version, floor, change } = data;
  if (final) {
    const kept = only(answers, (state) => path.some((step) => step.state === state));
    return {
      version,
      path: next ? path.concat(next) : path,
      floor: path.length,
      answers: kept,
      drafts: {},
      change: undefined,
    };
  }
  const passed = { version, path, floor, answers, drafts: only(data.drafts, (state) => state !== from.id), change };
  const arrival = next ?? { state: here.state, params: here.params };
  const earlier = indexOf(passed, arrival.state);
  if (earlier >= 0) path.length = earlier;
  path.push(arrival);
  return passed;
}

export function only<Value>(
  table: Readonly<Record<string, Value>>,
  isKept: (name: string) => boolean,
): Record<string, Value> {
  const kept: Record<string, Value> = {};
  for (const name in table) if (isKept(name)) kept[name] = table[name] as Value;
  return kept;
}

/** Notes which steps after a state are passed, before a Change takes them off the path. */
export function beginChange(data: RunData, state: string, until: string): RunData {
  const later = data.path.slice(indexOf(data, state) + 1);
  const passed = later.flatMap((step) => (step.action ? [[step.state, step.action]] : []));
  return { ...data, change: { until, passed: { ...data.change?.passed, ...Object.fromEntries(passed) } } };
}

/** Nothing is left to do: a final action has run, or the last step offers nothing to post. */
export function isFinished(run: Run): boolean {
  const { path, floor } = run.data;
  return floor >= path.length || postsOf(stateOf(run, lastStep(run.data))).length === 0;
}
