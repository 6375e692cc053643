import type Koa from 'koa';
import { memo } from '../common/memo.ts';
import type { Config } from '../machine/config.ts';
import { randomId } from '../sessions/ids.ts';
import { writePolicy } from './policy.ts';

export const OF_EVERY_ANSWER = new Map([
  // Back must ask for the page again, so that it shows what is true now.
  ['Cache-Control', 'no-store'],
  // Links carry page tokens.
  ['Referrer-Policy', 'same-origin'],
  ['X-Content-Type-Options', 'nosniff'],
]);

const policyOf = memo((config: Config) => writePolicy(config));
const nonces = new WeakMap<object, string>();

/** For an answer that a browser may show, which a redirect is not. */
export function guardContent({ config }: { config: Config }, ctx: Koa.Context): void {
  ctx.res.setHeader('Content-Security-Policy', policyOf(config));
}

/** The answer's nonce. Asking for it is what puts it in the policy. */
export function nonceOf({ config }: { config: Config }, ctx: Koa.Context): string {
  // A page that Turbo fetches is shown under the policy of the tab's first page, whose nonce the script therefore sends.
  // Another site cannot make a browser send this header.
  const ofTab = /^[\w-]{16,64}$/.exec(ctx.get('Handrail-Nonce'))?.[0];
  const nonce = nonces.get(ctx) ?? ofTab ?? randomId();
  nonces.set(ctx, nonce);
  ctx.res.setHeader('Content-Security-Policy', writePolicy(config, nonce));
  return nonce;
}
