import { findState } from '../../machine/nodes.ts';
import { outsideOf } from '../../machine/outside.ts';
import { allowedAction } from '../../machine/sequence.ts';
import { contextOf } from '../caller.ts';
import type { PageRequest } from '../request.ts';
import type { Runtime } from '../runtime.ts';

/** Lets a POST wait for another site while it holds no lock and no connection. Most have nothing to wait for. */
export function consultOutside(runtime: Runtime, request: PageRequest): Promise<void> | undefined {
  const { method, flow, action, token, fault } = request;
  if (method !== 'post' || fault || !flow || !action || token?.flow !== flow.name) return undefined;
  const state = findState(flow, token.state);
  const outside = state && outsideOf(allowedAction(flow, action, state)?.module);
  if (!outside) return undefined;
  const context = contextOf({ runtime, request, user: undefined, data: {}, change: undefined }, runtime.pool.writer);
  return outside.consult(Object.assign(context, { params: token.params }));
}
