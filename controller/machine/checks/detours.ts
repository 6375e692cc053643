// Searches for a way to somewhere that skips an answer.

import type { ActionNode, FlowNode, Section, StateNode, Target, TaskNode } from '../nodes.ts';
import { isEntry } from '../sequence.ts';

/** Whether passing a state with an action gives the answer in question. */
export type Gives = (state: StateNode, action: ActionNode) => boolean;

/** Gives the shortest way that skips the answer, if there is one. */
export type Detours = (gives: Gives) => string[] | undefined;

/** The ways from a task's or an item's first step to its completion. */
export const detoursThrough =
  (section: Section): Detours =>
  (gives) =>
    search([section.start], undefined, gives);

/** The ways to a state. `done` are tasks that are known to be complete there. */
export const detoursTo =
  (state: StateNode, done: readonly TaskNode[] = []): Detours =>
  (gives) => {
    const { section, list } = state;
    // A list's page and actions see its items so far.
    if (list && gives(state, state.allowed.get('post:done') as ActionNode)) return undefined;
    if (done.some((task) => !detoursThrough(task)(gives))) return undefined;
    const firsts = section ? [section.start] : firstStates(state.flow as FlowNode);
    const own = search(firsts, state, gives);
    if (!own || !section) return own;
    const before = detoursTo(section.hub, section.kind === 'task' ? [...neededBy(section)] : [])(gives);
    return before && [...before, ...own];
  };

const firstStates = ({ entries }: FlowNode): Target[] => [...entries.values()].flatMap(({ to }) => [...to.values()]);

/** A need that may not apply holds nothing up, and nor do its own needs. */
function neededBy(task: TaskNode): Set<TaskNode> {
  const tasks = new Set([task]);
  for (const { needs } of tasks) for (const need of needs) if (!need.when) tasks.add(need);
  tasks.delete(task);
  return tasks;
}

/** It stays among the steps of one path. With no goal, it looks for the completion of their section. */
function search(firsts: readonly Target[], goal: StateNode | undefined, gives: Gives): string[] | undefined {
  const paths = new Map(firsts.filter((first) => first.kind === 'state').map((first) => [first, [first.id]]));
  for (const [state, path] of paths) {
    if (state === goal) return path;
    const actions = [...state.allowed.values(), ...state.events.values()].filter(
      (action) => !isEntry(action) && !gives(state, action) && !isGivenByTasks(state, action, gives),
    );
    if (!goal && actions.some(({ completes }) => completes.size > 0)) return path;
    for (const next of [state, ...actions].flatMap(({ to }) => [...to.values()]))
      if (next.kind === 'state' && next.section === state.section && !paths.has(next))
        paths.set(next, [...path, next.id]);
  }
  return undefined;
}

const isGivenByTasks = ({ tasks = [] }: StateNode, { builtIn }: ActionNode, gives: Gives): boolean =>
  builtIn === 'continue' && tasks.some((task) => !task.when && !detoursThrough(task)(gives));
