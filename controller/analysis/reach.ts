// The ways through a compiled flow.

import { closes } from '../machine/closing.ts';
import type { ActionNode, FlowNode, Section, StateNode, Target } from '../machine/nodes.ts';
import { isEntry } from '../machine/sequence.ts';

/** One outcome of an action, of an event or, with no action, of a state's `load`. */
export interface Transition {
  from: StateNode;
  action: ActionNode | undefined;
  outcome: string;
  to: Target;
}

/** What can happen in a state: what its page allows, and its events. */
export const actionsAt = ({ allowed, events }: StateNode): ActionNode[] => [...allowed.values(), ...events.values()];

/** The tasks of a task list, or the one section of a list of items. */
export const sectionsAt = ({ tasks = [], list }: StateNode): readonly Section[] => (list ? [list] : tasks);

/** Entries begin afresh, and so are left out. */
export const transitionsFrom = (from: StateNode): Transition[] =>
  [...actionsAt(from).filter((action) => !isEntry(action)), undefined].flatMap((action) =>
    [...(action ?? from).to].map(([outcome, to]) => ({ from, action, outcome, to })),
  );

export const closesPath = ({ from, action, outcome }: Transition): boolean =>
  action !== undefined && closes(from, action, outcome);

export const reopens = ({ action, outcome }: Transition): boolean => action?.reopens.has(outcome) ?? false;

/** A GET only shows a page; the others move a run. */
export const movesRun = ({ action }: Transition): boolean => action?.method !== 'get';

/** The states that can be reached from some, in the order of their distance. A task list leads to its tasks. */
export function reachableFrom(
  starts: Iterable<Target>,
  follows: (transition: Transition) => boolean = () => true,
): Set<StateNode> {
  const states = new Set([...starts].filter((target) => target.kind === 'state'));
  for (const state of states) {
    for (const { start } of state.tasks ?? []) states.add(start);
    for (const { to } of transitionsFrom(state).filter(follows)) if (to.kind === 'state') states.add(to);
  }
  return states;
}

/** Where the actions lead that need no state of the flow. */
export const firstStates = (flow: FlowNode): Target[] =>
  [...flow.entries.values(), ...flow.everywhere.values()].flatMap((action) => [...action.to.values()]);
