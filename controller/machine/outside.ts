// For the framework's own actions that deal with another site, such as a provider of sign-ins.

import { memo } from '../common/memo.ts';
import type { Context } from '../context/context.ts';
import type { Values } from '../forms/field.ts';
import type { AnyAction } from './action.ts';
import { postsOf, type StateNode } from './nodes.ts';

export interface Outside {
  /**
   * Waits for the other site before the POST takes its lock and its connection, so each of its queries commits alone.
   * Only the page token's signature has been checked by then, and every copy of a submission calls it.
   */
  consult(context: Context & { params: Values }): Promise<void>;
  /** Where the action may redirect to, besides the config's `redirectHosts`. */
  origins?(): readonly string[];
  /** Only the other site can lead to the state that allows the action. */
  followsReturn?: boolean;
}

const OUTSIDE = Symbol('outside');

export const withOutside = <Module extends object>(module: Module, outside: Outside): Module => ({
  ...module,
  [OUTSIDE]: outside,
});

export const outsideOf = (module: AnyAction | undefined): Outside | undefined =>
  (module as { [OUTSIDE]?: Outside } | undefined)?.[OUTSIDE];

export const outsidesAt = memo((state: StateNode) => postsOf(state).flatMap(({ module }) => outsideOf(module) ?? []));
