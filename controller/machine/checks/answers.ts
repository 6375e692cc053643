// Whether the answers that an action, a state or a condition declares are sure to be there.

import type { Finding } from '../../common/finding.ts';
import { suggest } from '../../common/suggest.ts';
import type { Form } from '../../forms/form.ts';
import { idOfAnswer, isForm, isList, nameOf, statesUnder } from '../answer-names.ts';
import { answersTo, type FlowNode, postsOf, type Section, type StateNode, sectionsOf } from '../nodes.ts';
import type { AnswerForm, AnswerForms } from '../signature.ts';
import { type Detours, detoursThrough, detoursTo, type Gives } from './detours.ts';

/** Where answers are asked for. */
interface Viewpoint {
  flow: FlowNode;
  /** What is reached by a detour, for the message. */
  goal: string;
  /** The lists whose items' steps can be named from here. */
  lists: readonly Section[];
  /** Absent where nothing is required. */
  detours: Detours | undefined;
}

export function* checkAnswers(flow: FlowNode): Generator<Finding> {
  const describe = flow.runs?.describe;
  // A description is asked for at any step, so no answer need be sure.
  const anywhere = { flow, goal: '', lists: [], detours: undefined };
  for (const [key, declared] of Object.entries((typeof describe === 'object' && describe.answers) || {}))
    yield* checkNeed(anywhere, key, nameOf(key), declared, `flows.${flow.name}.runs.describe.answers.${key}`);
  for (const entry of flow.entries.values())
    yield* checkNeeds(flow, undefined, entry.module?.answers, `${entry.path}.run`);
  for (const state of flow.states.values()) {
    yield* checkNeeds(flow, state, state.screen.answers, `${state.path}.show`);
    for (const action of [...state.allowed.values(), ...state.events.values()])
      yield* checkNeeds(flow, state, action.module?.answers, `${action.path}.run`);
    // A task waits for the tasks that its condition reads.
    for (const task of state.tasks ?? [])
      yield* checkNeeds(flow, state, task.when?.answers, `${task.path}.when`, detoursTo(state, state.tasks));
  }
}

function* checkNeeds(
  flow: FlowNode,
  at: StateNode | undefined,
  needs: AnswerForms = {},
  owner: string,
  detours = at && detoursTo(at),
): Generator<Finding> {
  for (const [key, declared] of Object.entries(needs)) {
    const path = `${owner}.answers.${key}`;
    if (flow.runs && at) {
      const from = { flow, goal: `"${at.id}" can be reached`, lists: sectionsOf(at), detours };
      yield* checkNeed(from, key, idOfAnswer(at, nameOf(key)), declared, path);
      continue;
    }
    const hint = 'Answers are kept by a flow with "runs: true", from its first POST on.';
    yield { id: 'needs-runs', path, problem: 'there are no answers here', hint };
  }
}

function* checkNeed(outer: Viewpoint, key: string, id: string, declared: AnswerForm, path: string): Generator<Finding> {
  const { flow } = outer;
  const from = key.endsWith('?') ? { ...outer, detours: undefined } : outer;
  const steps = statesUnder(flow, id).filter((step) => isSeen(step, from));
  const list = flow.states.get(id)?.list;
  const task = flow.tasks.get(id);
  const isOwnItem = list && from.lists.includes(list);
  if (steps.length === 0) {
    const hint =
      statesUnder(flow, id).length > 0
        ? "It is a step of a list's items: name the list."
        : suggest(id, [...flow.states.keys(), ...flow.tasks.keys()]);
    yield { id: 'unknown-state', path, problem: `no state "${id}"`, hint };
  } else if (isList(declared) !== Boolean(list) || isOwnItem) {
    const problem = isOwnItem ? `an item cannot read its own list "${id}"` : `"${id}" is ${list ? 'a' : 'no'} list`;
    const hint = isOwnItem ? 'Name a step of the item.' : `Declare it ${list ? 'in' : 'without'} square brackets.`;
    yield { id: 'missing-answer', path, problem, hint };
  } else if (list && isList(declared)) {
    yield* checkGiven(from, key, id, path, (state, action) => state === list.hub && action.builtIn === 'done');
    yield* checkContent(within(from, list), '', id, declared[0] as Form, `${path}[0]`);
  } else if (task) {
    yield* checkGiven(from, key, id, path, (state, action) => state.section === task && action.completes.size > 0);
    // As for a subflow, an optional task's form need not be whole.
    const inner = within(from, task);
    yield* checkContent(isForm(declared) && !from.detours ? from : inner, '', id, declared as Form, path);
  } else yield* checkContent(from, key, id, declared as Form, path);
}

const isSeen = (step: StateNode, { lists }: Viewpoint): boolean =>
  sectionsOf(step).every((section) => section.kind === 'task' || lists.includes(section));

const within = ({ flow, lists }: Viewpoint, section: Section): Viewpoint => ({
  flow,
  goal: `${section.kind === 'list' ? 'an item of ' : ''}"${section.id}" can be completed`,
  lists: [...lists, section],
  detours: detoursThrough(section),
});

function* checkContent(
  from: Viewpoint,
  key: string,
  id: string,
  declared: Form | AnswerForms,
  path: string,
): Generator<Finding> {
  if (!isForm(declared)) {
    for (const [inner, its] of Object.entries(declared))
      yield* checkNeed(from, inner, `${id}/${nameOf(inner)}`, its, `${path}.${inner}`);
    return;
  }
  const steps = statesUnder(from.flow, id).filter((step) => isSeen(step, from));
  for (const [field, { secret, required }] of Object.entries(declared.fields)) {
    if (secret && !required) continue;
    const gives: Gives = (state, action) =>
      answersTo(state.id, id) &&
      action.method === 'post' &&
      !action.builtIn &&
      action.form?.fields[field] !== undefined;
    if (secret || !steps.some((step) => postsOf(step).some((action) => gives(step, action)))) {
      const hint = secret ? 'A password is never kept in a run.' : 'Name the form that the step posts.';
      return yield { id: 'missing-answer', path, problem: `"${id}" does not keep "${field}"`, hint };
    }
    // A form for a whole task or item may mark a branch's field as optional.
    const [finding] = key || required ? checkGiven(from, key, key ? id : field, path, gives) : [];
    if (finding) return yield finding;
  }
}

function* checkGiven(from: Viewpoint, key: string, name: string, path: string, gives: Gives): Generator<Finding> {
  const detour = from.detours?.(gives);
  if (!detour) return;
  const declare = key ? `Declare it as '${key}?'` : "Declare the steps one by one, and this one with '?'";
  const close = from.flow.tasks.has(name)
    ? 'make sure of the task with "needs" and no "when"'
    : `close the path ${detour.join(' → ')}`;
  yield {
    id: 'missing-answer',
    path,
    problem: `${from.goal} without answering "${name}"`,
    hint: `${declare}, or ${close}.`,
  };
}
