// What the shape of a machine shows: states nobody can get to or away from, idle actions, and points of no return that come twice.

import type { Finding } from '../common/finding.ts';
import type { Config } from '../machine/config.ts';
import { type Flow, type Graph, subflowsOf } from '../machine/declarations.ts';
import { type FlowNode, isWait, type Machine, postsOf, type StateNode } from '../machine/nodes.ts';
import type { Views } from '../render/views.ts';
import { actionsAt, closesPath, firstStates, reachableFrom, reopens, sectionsAt, transitionsFrom } from './reach.ts';
import { namedActions } from './view-actions.ts';
import { checkWaits } from './waits.ts';

/** A graph and all the subflows below it, each with its path. */
const graphsOf = (graph: Graph, path: string): [Graph, string][] => [
  [graph, path],
  ...subflowsOf(graph).flatMap((inner) => graphsOf(inner.subflow, `${path}.${inner.path}`)),
];

const PLACES: Record<string, string> = { get: ' or to "entry"', event: ' or "after"' };

function* unusedActions(graph: Graph & Partial<Pick<Flow, 'entry' | 'everywhere'>>, path: string): Generator<Finding> {
  const allows = Object.values(graph.states).flatMap(({ allow = [], after = {} }) => [allow, Object.values(after)]);
  for (const name of Object.keys(graph.actions)) {
    if ([graph.entry, graph.everywhere, ...allows].some((allow) => allow === 'any' || allow?.includes(name))) continue;
    const hint = `Add it to a state's "allow"${PLACES[name.split(':')[0] as string] ?? ''}, or remove it.`;
    yield { id: 'unused-action', path: `${path}.actions.${name}`, problem: `no state allows "${name}"`, hint };
  }
}

function* deadEnds(
  flow: FlowNode,
  reachable: Set<StateNode>,
  offersAWay: (state: StateNode) => boolean,
): Generator<Finding> {
  const closes = (state: StateNode): boolean => transitionsFrom(state).some(closesPath);
  const hasFinal = [...reachable].some(closes);
  const leaves = (state: StateNode): boolean =>
    state.isEnd ||
    isWait(state) ||
    closes(state) ||
    [...postsOf(state), state].some(
      (from) =>
        [...from.to.values()].some(({ kind }) => kind === 'action') || (from.kind === 'action' && from.to.size === 0),
    );
  for (const state of reachableFrom(firstStates(flow), (transition) => !closesPath(transition))) {
    const { path, id } = state;
    // A wait has a check of its own.
    if (state.isEnd || isWait(state)) continue;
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
      const hint = flow.runs
        ? 'Allow an action, put a link in its view or, if the run ends here, give it "end: true" or mark the action before it as final.'
        : 'Allow an action, put a link in its view or, if the flow ends here, mark the action before it as final.';
      yield { id: 'dead-end', path, problem: `nothing can be done at "${id}"`, hint };
    }
  }
}

/** A task that cannot be completed holds up its whole list, and an item that cannot never counts. */
function* endlessSections(reachable: Set<StateNode>): Generator<Finding> {
  for (const section of [...reachable].flatMap(sectionsAt)) {
    const transitions = [...reachable].filter((state) => state.section === section).flatMap(transitionsFrom);
    if (transitions.some(({ action, outcome }) => action?.completes.has(outcome))) continue;
    yield {
      id: 'dead-end',
      path: section.kind === 'task' ? section.path : `${section.hub.path}.each`,
      problem: `${section.kind === 'task' ? 'the task' : 'an item of'} "${section.id}" can never be completed`,
      hint: `Lead one of its actions to its subflow's only exit, or to { exit: 'done' }.`,
    };
  }
}

/** `declared` holds the paths of the actions that say `final`. One that only hands a run over may come again. */
function* finalsTwice(reachable: Set<StateNode>, declared: ReadonlySet<string>): Generator<Finding> {
  for (const action of new Set([...reachable].flatMap(actionsAt).filter(({ path }) => declared.has(path)))) {
    const after = [...action.final].flatMap(
      (outcome) => (!action.reopens.has(outcome) && action.to.get(outcome)) || [],
    );
    const later = reachableFrom(after, (transition) => !reopens(transition));
    const again = [...later].find((state) => actionsAt(state).includes(action));
    if (!again) continue;
    const sendBack = action.flow.waits ? ` To send a run back on purpose, lead to { reopen: 'STATE' }.` : '';
    yield {
      id: 'final-twice',
      path: `${action.path}.final`,
      problem: `after "${action.name}", the same run can do it again at "${again.id}"`,
      hint: `Lead to { flow: '${action.flow.name}' } instead, which begins a new run, or mark only some outcomes as final.${sendBack}`,
    };
  }
}

export function* checkPaths(config: Config, machine: Machine, views: Views): Generator<Finding> {
  for (const flow of machine.flows.values()) {
    const graphs = graphsOf(config.flows[flow.name] as Flow, `flows.${flow.name}`);
    const reachable = reachableFrom(firstStates(flow));
    for (const { id, path } of [...flow.states.values()].filter((state) => !reachable.has(state)))
      yield {
        id: 'unreachable-state',
        path,
        problem: `nothing leads to "${id}"`,
        hint: 'Name it in the "to" of an action that is allowed somewhere, or remove it.',
      };
    for (const [graph, path] of graphs) yield* unusedActions(graph, path);
    // Outside a run, a menu is way enough.
    const hasMenu = !flow.runs && machine.menu.length + flow.menu.length > 0;
    yield* deadEnds(flow, reachable, (state) => hasMenu || namedActions(views, state).length > 0);
    yield* endlessSections(reachable);
    const finals = graphs.flatMap(([{ actions }, path]) =>
      Object.entries(actions).flatMap(([name, { final }]) => (final ? `${path}.actions.${name}` : [])),
    );
    yield* finalsTwice(reachable, new Set(finals));
    yield* checkWaits(config, reachable);
  }
}
