import { isDecisive } from '../machine/closing.ts';
import { isWait, postsOf, type StateNode } from '../machine/nodes.ts';
import { dataOf, type Place } from './places.ts';
import { indexOf, isComplete, isFinished, lastStep, stateOf } from './run.ts';

export interface Progress {
  state: StateNode;
  status: 'done' | 'current' | 'ahead';
  /** On the path, so that it can be opened. */
  reached: boolean;
}

/** The steps on the path of the run, task or item, then the fewest that can remain. */
export function progressOf(place: Place, current: StateNode): Progress[] {
  const { flow, trail, section } = place;
  const { path, floor = 0 } = trail;
  if (floor > 0 && (isFinished({ flow, data: dataOf(place) }) || isWait(stateOf(place, lastStep(trail))))) return [];
  const here = indexOf(trail, current.id);
  const reached = path.slice(floor).map((step, index): Progress => {
    const status = index + floor === here ? 'current' : step.action ? 'done' : 'ahead';
    return { state: stateOf(place, step), status, reached: true };
  });
  if (section && isComplete(trail)) return reached;
  const ahead = stepsAhead(stateOf(place, lastStep(trail)), new Set(path.map((step) => stateOf(place, step))));
  return [...reached, ...ahead.map((state): Progress => ({ state, status: 'ahead', reached: false }))];
}

/** The shortest way on to a final action or a completion or, where there is none, to a state with nothing to post. */
function stepsAhead(from: StateNode, behind: ReadonlySet<StateNode>): StateNode[] {
  const paths = new Map<StateNode, StateNode[]>([[from, []]]);
  let toDeadEnd: StateNode[] | undefined;
  for (const [state, path] of paths) {
    const posts = postsOf(state);
    if (posts.some((action) => isDecisive(state, action) || action.completes.size > 0)) return path;
    if (posts.length === 0) toDeadEnd ??= path;
    for (const next of posts.flatMap((action) => [...action.to.values()])) {
      const isAhead = next.kind === 'state' && next.section === from.section && !next.isEnd;
      if (isAhead && !paths.has(next) && !behind.has(next)) paths.set(next, [...path, next]);
    }
  }
  return toDeadEnd ?? [];
}
