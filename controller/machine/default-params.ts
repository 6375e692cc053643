// A list's parameters are mostly the defaults of its entry's form, and its token is in every link. So they are left out.

import { memo } from '../common/memo.ts';
import type { Values } from '../forms/field.ts';
import { findFlow, findState, type Machine, postsOf, type StateNode } from './nodes.ts';

/** As JSON, by name. */
const defaultsOf = memo(
  ({ entry }: StateNode): ReadonlyMap<string, string> =>
    new Map(
      Object.entries(entry?.form?.fields ?? {}).flatMap(([name, { empty }]) =>
        empty === undefined ? [] : [[name, JSON.stringify(empty)]],
      ),
    ),
);

/** Gives nothing unless `withDefaults` would give the same parameters back. */
export function withoutDefaults(state: StateNode, params: Values): Values | undefined {
  const defaults = defaultsOf(state);
  // A deploy may change a default, and a POST must act on exactly what its page showed.
  if (defaults.size === 0 || postsOf(state).length > 0) return undefined;
  for (const name of defaults.keys()) if (params[name] === undefined) return undefined;
  return Object.fromEntries(
    Object.entries(params).filter(
      ([name, value]) => value !== undefined && JSON.stringify(value) !== defaults.get(name),
    ),
  );
}

export function withDefaults(machine: Machine, page: { flow: string; state: string; params: Values }): Values {
  const flow = findFlow(machine, page.flow);
  const state = flow && findState(flow, page.state);
  const defaults = [...(state ? defaultsOf(state) : [])].map(([name, json]) => [name, JSON.parse(json)]);
  return { ...Object.fromEntries(defaults), ...page.params };
}
