// What the shape of a machine shows: states nobody can get to or away from, idle actions, and points of no return that come twice.

import type { Finding } from '../common/finding.ts';
import type { Config } from '../machine/config.ts';
import type { Flow, Graph } from '../machine/declarations.ts';
import {
  type ActionNode,
  type FlowNode,
  type Machine,
  postsOf,
  type StateNode,
  type Target,
} from '../machine/nodes.ts';
import { isEntry } from '../machine/sequence.ts';
import type { Views } from '../render/views.ts';
import { namedActions } from './view-actions.ts';

type Step = (action: ActionNode, outcome: string) => boolean;

/** The states that can be reached from some, in the order of their distance. Entries begin afresh, and are not followed. */
export function reachableFrom(starts: Iterable<Target>, follows: Step = () => true): Set<StateNode> {
  const states = new Set([...starts].filter((target) => target.kind === 'state'));
  for (const state of states) {
    const onward = [...state.allowed.values()]
      .filter((action) => !isEntry(action))
      .flatMap((action) => [...action.to].filter(([outcome]) => follows(action, outcome)).map(([, target]) => target));
    for (const target of [...onward, ...state.to.values()]) if (target.kind === 'state') states.add(target);
  }
  return states;
}

/** Where the actions lead that need no state of the flow. */
export const firstStates = (flow: FlowNode): Target[] =>
  [...flow.entries.values(), ...flow.everywhere.values()].flatMap((action) => [...action.to.values()]);

const finalsOf = (state: StateNode): ActionNode[] => postsOf(state).filter(({ final }) => final.size > 0);
const afterFinal = (action: ActionNode): Target[] =>
  [...action.final].flatMap((outcome) => action.to.get(outcome) ?? []);

function* unusedActions(graph: Graph, path: string, offered: readonly string[]): Generator<Finding> {
  const allows = Object.values(graph.states).map(({ allow }) => allow ?? []);
  for (const name of Object.keys(graph.actions)) {
    if (offered.includes(name) || allows.some((allow) => allow === 'any' || allow.includes(name))) continue;
    const hint = `Add it to a state's "allow"${name.startsWith('get:') ? ' or to "entry"' : ''}, or remove it.`;
    yield { id: 'unused-action', path: `${path}.actions.${name}`, problem: `no state allows "${name}"`, hint };
  }
  for (const [name, { call }] of Object.entries(graph.states))
    if (call) yield* unusedActions(call, `${path}.states.${name}.call`, []);
}

function* deadEnds(
  flow: FlowNode,
  reachable: Set<StateNode>,
  offersAWay: (state: StateNode) => boolean,
): Generator<Finding> {
  const hasFinal = [...reachable].some((state) => finalsOf(state).length > 0);
  const leaves = (state: StateNode): boolean =>
    finalsOf(state).length > 0 ||
    [...postsOf(state), state].some(
      (from) =>
        [...from.to.values()].some(({ kind }) => kind === 'action') || (from.kind === 'action' && from.to.size === 0),
    );
  for (const state of reachableFrom(firstStates(flow), (action, outcome) => !action.final.has(outcome))) {
    const { path, id } = state;
    if (postsOf(state).length > 0) {
      if (
        !hasFinal ||
        [...reachableFrom([state])].some((next) => leaves(next) || (postsOf(next).length === 0 && offersAWay(next)))
      )
        continue;
      yield {
        id: 'dead-end',
        path,
        problem: `a run at "${id}" can never finish`,
        hint: 'Lead one of its actions on towards a final action.',
      };
    } else if (state.allowed.size === 0 && !offersAWay(state)) {
      const hint =
        'Allow an action, put a link in its view or, if the flow ends here, mark the action before it as final.';
      yield { id: 'dead-end', path, problem: `nothing can be done at "${id}"`, hint };
    }
  }
}

function* finalsTwice(reachable: Set<StateNode>): Generator<Finding> {
  for (const action of new Set([...reachable].flatMap(finalsOf))) {
    const again = [...reachableFrom(afterFinal(action))].find((state) => finalsOf(state).includes(action));
    if (!again) continue;
    const hint = `Lead to { flow: '${action.flow.name}' } instead, which begins a new run, or mark only some outcomes as final.`;
    yield {
      id: 'final-twice',
      path: `${action.path}.final`,
      problem: `after "${action.name}", the same run can do it again at "${again.id}"`,
      hint,
    };
  }
}

export function* checkPaths(config: Config, machine: Machine, views: Views): Generator<Finding> {
  for (const flow of machine.flows.values()) {
    const declared = config.flows[flow.name] as Flow;
    const reachable = reachableFrom(firstStates(flow));
    for (const { id, path } of [...flow.states.values()].filter((state) => !reachable.has(state)))
      yield {
        id: 'unreachable-state',
        path,
        problem: `nothing leads to "${id}"`,
        hint: 'Name it in the "to" of an action that is allowed somewhere, or remove it.',
      };
    yield* unusedActions(declared, `flows.${flow.name}`, [...declared.entry, ...(declared.everywhere ?? [])]);
    // Outside a run, a menu is way enough.
    const hasMenu = !flow.runs && machine.menu.length + flow.menu.length > 0;
    yield* deadEnds(flow, reachable, (state) => hasMenu || namedActions(views, state).length > 0);
    yield* finalsTwice(reachable);
  }
}
