// What counts in a run. A task's status may rest on answers, and its answers count only while it is complete.

import { memo } from '../common/memo.ts';
import { copyOf } from '../common/stored-json.ts';
import { own, type Values } from '../forms/field.ts';
import { fieldsOf } from '../forms/form.ts';
import { idOfAnswer, isForm, isList, nameOf } from '../machine/answer-names.ts';
import { answersTo, type Section, type StateNode, type TaskNode } from '../machine/nodes.ts';
import type { AnswerForm, AnswerForms } from '../machine/signature.ts';
import { enterItem, enterTask, isClosed, listIn, type Place, storedTask } from './places.ts';
import { type Answer, answerAt, isComplete, lastStep, type Step, stepsBefore, type Trail } from './run.ts';

export type TaskStatus = 'not-started' | 'in-progress' | 'completed' | 'cannot-start' | 'not-needed';

/** The checks at start rule this out, except for a page beside a path that was cut since, or after a deploy. */
export class MissingAnswer extends Error {}

/** A step that counts. */
interface Found {
  place: Place;
  state: string;
  answer?: Answer | undefined;
}

/** Gives the steps that count under an id. */
type Source = (id: string) => Found[];

/** The declared answers, taken from the steps that lead to a state and from no others. */
export function answersFor(place: Place | undefined, state: StateNode | undefined, needs?: AnswerForms): Values {
  return place && state && needs
    ? collect(place, seenFrom(place, state), needs, (name) => idOfAnswer(state, name))
    : {};
}

/** The same for a run as a whole, wherever it is now. The names are those of its flow, even while it is in a subflow. */
export function answersOfRun(root: Place, needs: AnswerForms = {}): Values {
  const { path } = root.trail;
  const state = root.flow.states.get(lastStep(root.trail).state);
  return collect(root, state ? seenFrom(root, state) : (id) => under(root, path, id), needs, (name) => name);
}

function collect({ flow }: Place, source: Source, needs: AnswerForms, idOf: (name: string) => string): Values {
  const answers: Values = {};
  for (const key in needs) {
    const declared = needs[key] as AnswerForm;
    const given = answerTo(source, key, idOf(nameOf(key)), declared);
    // Programs from before there were tasks may count on an empty field being absent, as in `{ note: '', ...answer }`.
    if (given) answers[nameOf(key)] = flow.hasSections ? withEveryName(copyOf(given), declared) : copyOf(given);
  }
  return answers;
}

/** A skipped step gives no fields, and storing drops the empty ones. A query's `$(name)` needs them to be there. */
function withEveryName(given: unknown, declared: AnswerForm): unknown {
  if (typeof given !== 'object' || given === null) return given;
  const values = given as Values;
  const fill = (name: string, inner: AnswerForm | undefined): void => {
    values[name] = inner ? withEveryName(own(values, name), inner) : own(values, name);
  };
  if (isList(declared)) for (const item of Object.values(values)) withEveryName(item, declared[0] as AnswerForm);
  else if (isForm(declared)) for (const [name, { rows }] of fieldsOf(declared)) fill(name, rows && [rows]);
  else
    for (const [key, inner] of Object.entries(declared))
      if (isForm(inner)) withEveryName(values, inner);
      else fill(nameOf(key), inner);
  return values;
}

function answerTo(source: Source, key: string, id: string, declared: AnswerForm): object | undefined {
  const given = gather(source, id, declared);
  if (given || key.endsWith('?')) return given;
  throw new MissingAnswer(`The answer to "${id}" is needed, but is not on the path`);
}

function gather(source: Source, id: string, declared: AnswerForm): object | undefined {
  const found = source(id);
  if (isList(declared)) {
    const place = found.findLast(({ state }) => state === id)?.place;
    const list = place?.flow.states.get(id)?.list;
    if (!place || !list) return undefined;
    const ofItem = (item: Place): object =>
      gather((inner) => under(item, item.trail.path, inner), id, declared[0] as AnswerForm) ?? {};
    return listIn(place.trail, list)
      .items.filter(isComplete)
      .map((item) => ofItem(enterItem(place, list, item)));
  }
  if (isForm(declared)) {
    // Of a state that was passed in several rounds, the latest answer.
    const answers = [
      ...new Map(found.flatMap(({ state, answer }) => (answer ? [[state, answer.values]] : []))).values(),
    ];
    return answers.length > 0 ? Object.assign({}, ...answers) : undefined;
  }
  if (found.length === 0) return undefined;
  const merged: Values = {};
  for (const [key, inner] of Object.entries(declared)) {
    const given = answerTo(source, key, `${id}/${nameOf(key)}`, inner);
    if (given) Object.assign(merged, isForm(inner) ? given : { [nameOf(key)]: given });
  }
  return merged;
}

/** The steps before a state, its own tasks or items, and the same of each state that it lies under. */
function seenFrom(place: Place, state: StateNode, except?: Place['section']): Source {
  const { outer, section, trail } = place;
  const outside = outer && section && seenFrom(outer, section.hub, section);
  return (id) => [
    ...(outside?.(id) ?? []),
    ...under(place, stepsBefore(trail, state.id), id),
    ...inTasks(place, state, id, except),
    ...(state.list && !except && state.id === id ? [{ place, state: id }] : []),
  ];
}

function under(place: Place, steps: readonly Step[], id: string): Found[] {
  return steps.flatMap((step) => {
    const { state } = step;
    const node = place.trail.tasks && place.flow.states.get(state);
    return [
      ...(answersTo(state, id) ? [{ place, state, answer: answerAt(place.trail, step) }] : []),
      ...(node ? inTasks(place, node, id) : []),
    ];
  });
}

function inTasks(place: Place, { tasks = [] }: StateNode, id: string, except?: Place['section']): Found[] {
  return tasks
    .filter((task) => !(except && waitsFor(task).has(except)) && (answersTo(task.id, id) || answersTo(id, task.id)))
    .filter((task) => statusOf(place, task) === 'completed')
    .flatMap((task) => {
      const inner = enterTask(place, task);
      return under(inner, inner.trail.path, id);
    });
}

const statusesIn = memo((_: Place) => new Map<TaskNode, TaskStatus>());

/** `place` is that of the task list. */
export function statusOf(place: Place, task: TaskNode): TaskStatus {
  const known = statusesIn(place);
  if (!known.has(task)) known.set(task, workOutStatus(place, task));
  return known.get(task) as TaskStatus;
}

export const canBeWorkedOn = (status: TaskStatus): boolean => status !== 'cannot-start' && status !== 'not-needed';

export const isSettled = (status: TaskStatus): boolean => status === 'completed' || status === 'not-needed';

function workOutStatus(place: Place, task: TaskNode): TaskStatus {
  const trail = storedTask(place.trail, task);
  if (isClosed(place, task.hub)) return trail && isComplete(trail) && !trail.leftOut ? 'completed' : 'not-needed';
  const applies = appliesIn(place, task);
  if (applies === false) return 'not-needed';
  if (!applies || !task.needs.every((need) => isSettled(statusOf(place, need)))) return 'cannot-start';
  if (!trail || isUntouched(trail)) return 'not-started';
  return isComplete(trail) ? 'completed' : 'in-progress';
}

/** The tasks beside it that its condition reads. */
export const tasksReadBy = memo(({ hub, when }: TaskNode): readonly TaskNode[] => {
  const ids = Object.keys(when?.answers ?? {}).map((key) => idOfAnswer(hub, nameOf(key)));
  return (hub.tasks ?? []).filter((task) => ids.some((id) => answersTo(id, task.id)));
});

/** Itself, and every task that it waits for. None of those can read it, since it counts only once they do. */
export const waitsFor = memo((task: TaskNode): ReadonlySet<Section> => {
  const tasks = new Set([task]);
  for (const each of tasks) for (const other of [...each.needs, ...tasksReadBy(each)]) tasks.add(other);
  return tasks;
});

/** Gives nothing until the tasks that decide it are complete. */
function appliesIn(place: Place, task: TaskNode): boolean | undefined {
  if (!task.when) return true;
  if (!tasksReadBy(task).every((other) => isSettled(statusOf(place, other)))) return undefined;
  try {
    return Boolean(task.when.holds(answersFor(place, task.hub, task.when.answers) as never));
  } catch (error) {
    // It reads a task that is not needed either.
    if (error instanceof MissingAnswer) return false;
    throw error;
  }
}

/** Nothing in it has been accepted. It may hold a draft. */
export const isUntouched = ({ path, answers, tasks = {}, lists = {} }: Trail): boolean =>
  !path[0]?.action &&
  Object.keys(answers).length === 0 &&
  Object.values(tasks).every(isUntouched) &&
  Object.values(lists).every(({ items }) => items.length === 0);
