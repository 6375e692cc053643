import type Koa from 'koa';
import type { StateNode } from '../machine/nodes.ts';
import { outsidesAt } from '../machine/outside.ts';

/** Browsers hold the redirect that follows a POST to `form-action`, and a provider's address is known only once it has been asked. */
export function allowFormTargets(ctx: Koa.Context, state: StateNode): void {
  const outsides = outsidesAt(state);
  const policy = outsides.length > 0 && ctx.res.getHeader('Content-Security-Policy');
  if (!policy) return;
  // A host's name may hold characters that end a directive.
  const origins = outsides.flatMap(({ origins }) => origins?.() ?? []).filter((origin) => !/[;,]/.test(origin));
  const widened = String(policy).replace(/\bform-action [^;]*/, (sources) => [sources, ...origins].join(' '));
  ctx.res.setHeader('Content-Security-Policy', widened);
}
