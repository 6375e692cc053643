// What it takes to get somewhere in a flow, so that another way in can ask for as much.

import type { FlowNode, Target } from './nodes.ts';

/** Each way is the rights that it takes. Any one of them will do, and with none there is no getting there. */
export type Ways = readonly (readonly string[])[];

const includesAll = (rights: readonly string[], others: readonly string[]): boolean =>
  others.every((right) => rights.includes(right));

function search(flow: FlowNode, isGoal: (node: Target) => boolean, mayPass: (node: Target) => boolean): Ways {
  const reached = new Map<Target, Ways>();
  const visit = (node: Target, before: readonly string[]): void => {
    const rights = [...new Set([...before, ...node.rights])];
    const known = reached.get(node) ?? [];
    if (node.flow !== flow || known.some((way) => includesAll(rights, way))) return;
    reached.set(node, [...known.filter((way) => !includesAll(way, rights)), rights]);
    if (!mayPass(node)) return;
    for (const next of [...node.to.values(), ...(node.kind === 'state' ? node.allowed.values() : [])])
      visit(next, rights);
  };
  for (const start of [...flow.entries.values(), ...flow.everywhere.values()]) visit(start, []);
  return [...reached].flatMap(([node, ways]) => (isGoal(node) ? ways : []));
}

/**
 * The ways from a flow's entries to one of its states or actions. An action's own code may let only some through,
 * and for only some rows, so a way through code counts only if there is no other. None goes through `avoided`.
 */
export function waysTo(flow: FlowNode, name: string, avoided?: string): Ways {
  const isGoal = (node: Target): boolean => node.scope === '' && node.name === name;
  const plain = search(flow, isGoal, (node) => node.kind === 'state' || !node.module);
  return plain.length > 0 ? plain : search(flow, isGoal, (node) => node.name !== avoided);
}

/** The rights that every way takes. */
export const commonRights = ([first = [], ...others]: Ways): readonly string[] =>
  first.filter((right) => others.every((way) => way.includes(right)));
