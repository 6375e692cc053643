import type { Values } from '../forms/field.ts';
import type { Addresses } from '../machine/addresses.ts';
import type { ActionNode, StateNode } from '../machine/nodes.ts';
import type { Place } from '../runs/places.ts';
import { indexOf, type Run } from '../runs/run.ts';

/** Where a visitor is. */
export interface Position {
  state: StateNode;
  /** In a run, only those beyond the parameters of the step. */
  params: Values;
  run?: Run | undefined;
  /** With a run: the trail that the state is a step of. */
  place?: Place | undefined;
  /** The state that a Change link came from. */
  change?: string | undefined;
  /** On a list: the item whose removal is to be confirmed. */
  removing?: number | undefined;
}

export type RunPosition = Position & { run: Run; place: Place };

export const isInRun = (position: Position | undefined): position is RunPosition => position?.run !== undefined;

/** An action that may run, and the page that it came from. An entry, or an action allowed everywhere, has none. */
export interface Permit {
  action: ActionNode;
  from: Position | undefined;
}

/** All the parameters of a position, as its state and its actions see them. */
export function paramsOf(position: Position | undefined): Values {
  if (!position?.place) return { ...position?.params };
  const { trail } = position.place;
  return Object.assign({}, trail.path[indexOf(trail, position.state.id)]?.params, position.params);
}

/** A step of one of a run's trails. */
export interface Spot {
  place: Place;
  state: string;
}

export const addressOfSpot = (addresses: Addresses, run: Run, { place, state }: Spot, change?: string): string =>
  addresses.ofRun(run, state, change, place.items);
