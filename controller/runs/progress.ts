import { postsOf, type StateNode } from '../machine/nodes.ts';
import { indexOf, isFinished, lastStep, type Run, stateOf } from './run.ts';

export interface Progress {
  state: StateNode;
  status: 'done' | 'current' | 'ahead';
  /** On the path, so that it can be opened. */
  reached: boolean;
}

/** The steps on the path, then the fewest that can remain. */
export function progressOf(run: Run, current: StateNode): Progress[] {
  if (isFinished(run) && run.data.floor > 0) return [];
  const here = indexOf(run.data, current.id);
  const reached = run.data.path.map((step, index): Progress => {
    return {
      state: stateOf(run, step),
      status: index === here ? 'current' : step.action ? 'done' : 'ahead',
      reached: true,
    };
  });
  const ahead = stepsAhead(stateOf(run, lastStep(run.data)), new Set(reached.map(({ state }) => state)));
  return [
    ...reached.slice(run.data.floor),
    ...ahead.map((state): Progress => ({ state, status: 'ahead', reached: false })),
  ];
}

/** The shortest way on to a final action or, in a flow that has none, to a state with nothing to post. */
function stepsAhead(from: StateNode, behind: ReadonlySet<StateNode>): StateNode[] {
  const paths = new Map<StateNode, StateNode[]>([[from, []]]);
  let toDeadEnd: StateNode[] | undefined;
  for (const [state, path] of paths) {
    const posts = postsOf(state);
    if (posts.some((action) => action.final.size > 0)) return path;
    if (posts.length === 0) toDeadEnd ??= path;
    for (const next of posts.flatMap((action) => [...action.to.values()])) {
      if (next.kind === 'state' && !paths.has(next) && !behind.has(next)) paths.set(next, [...path, next]);
    }
  }
  return toDeadEnd ?? [];
}
