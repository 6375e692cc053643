import type Koa from 'koa';
import { memo } from '../common/memo.ts';
import type { Config } from '../machine/config.ts';

/** Turbo adds one style element, for its progress bar. The browser tests fail if an upgrade changes it. */
const TURBO_STYLE = 'sha256-WAyOw4V+FqDc35lQPyRADLBWbuNK8ahvYEaQIYF1+Ps=';

export const OF_EVERY_ANSWER = new Map([
  // Back must ask for the page again, so that it shows what is true now.
  ['Cache-Control', 'no-store'],
  // Links carry page tokens.
  ['Referrer-Policy', 'same-origin'],
  ['X-Content-Type-Options', 'nosniff'],
]);

const policyOf = memo(({ redirectHosts = [] }: Config) => {
  // Browsers hold the redirect that follows a POST to `form-action` too.
  const targets = ["'self'", ...redirectHosts].join(' ');
  return `default-src 'self'; style-src 'self' '${TURBO_STYLE}'; base-uri 'none'; object-src 'none'; frame-ancestors 'none'; form-action ${targets}`;
});

/** For an answer that a browser may show, which a redirect is not. */
export function guardContent({ config }: { config: Config }, ctx: Koa.Context): void {
  ctx.res.setHeader('Content-Security-Policy', policyOf(config));
}
