// What no page of a resource lets a user do, the API does not.

import { memo } from '../common/memo.ts';
import { internalsOf } from '../context/internals.ts';
import type { Config } from '../machine/config.ts';
import type { FlowNode, Machine } from '../machine/nodes.ts';
import { hasRights } from '../machine/rights.ts';
import { type Ways, waysTo } from '../machine/ways.ts';
import { heldLayout } from '../repository/layout.ts';
import { apiProblem, type Call, requireRights } from './endpoint.ts';

export type Verb = 'view' | 'add' | 'update' | 'delete';

export const waysOf = memo((flow: FlowNode): Readonly<Record<Verb, Ways>> => {
  // A page that follows the adding of a row is about that row alone.
  const to = (name: string): Ways => waysTo(flow, name, 'post:create');
  return { view: to('list'), add: to('post:create'), update: to('post:update'), delete: to('post:delete') };
});

export function requireWay({ context, wording }: Call, flow: string, verb: Verb): void {
  const { machine, config } = internalsOf(context).runtime as unknown as { machine: Machine; config: Config };
  const isReadOnly = verb !== 'view' && !heldLayout(config.flows[flow])?.versioned;
  const ways = waysOf(machine.flows.get(flow.toLowerCase()) as FlowNode)[verb];
  if (!ways[0] || isReadOnly) throw apiProblem(wording, 403, 'not-offered');
  if (!ways.some((rights) => hasRights(context.user, rights))) requireRights(context.user, ways[0]);
}
