import type { Values } from '../forms/field.ts';
import type { ActionNode, StateNode } from '../machine/nodes.ts';
import { indexOf, type Run } from '../runs/run.ts';

/** Where a visitor is. */
export interface Position {
  state: StateNode;
  /** In a run, only those beyond the parameters of the step. */
  params: Values;
  run?: Run | undefined;
  /** The state that a Change link came from. */
  change?: string | undefined;
}

/** An action that may run, and the page that it came from. An entry, or an action allowed everywhere, has none. */
export interface Permit {
  action: ActionNode;
  from: Position | undefined;
}

/** All the parameters of a position, as its state and its actions see them. */
export function paramsOf(position: Position | undefined): Values {
  if (!position?.run) return { ...position?.params };
  const { data } = position.run;
  return Object.assign({}, data.path[indexOf(data, position.state.id)]?.params, position.params);
}
