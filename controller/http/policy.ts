// The Content-Security-Policy: the strict default, with what the config adds.

import type { Config } from '../machine/config.ts';
import { type Directive, FALLBACKS } from '../machine/csp.ts';

/** Turbo adds one style element, for its progress bar. The browser tests fail if an upgrade changes it. */
const TURBO_STYLE = "'sha256-WAyOw4V+FqDc35lQPyRADLBWbuNK8ahvYEaQIYF1+Ps='";
const IN_EVERY_POLICY: Directive[] = [
  'default-src',
  'style-src',
  'base-uri',
  'object-src',
  'frame-ancestors',
  'form-action',
];

export function writePolicy({ csp = {}, redirectHosts = [] }: Config, nonce?: string): string {
  const nonces = nonce ? [`'nonce-${nonce}'`] : [];
  const stock: Config['csp'] = {
    'default-src': ["'self'"],
    'script-src': nonces,
    'style-src': [TURBO_STYLE, ...nonces],
    // Workers fall back on this first, and only then on `script-src`.
    'worker-src': csp['child-src'] ?? [],
    // Browsers hold the redirect that follows a POST to `form-action` too.
    'form-action': ["'self'", ...redirectHosts],
  };
  // A directive that is present replaces its fallback, so it has to repeat that one's sources.
  const sourcesOf = (directive: Directive | undefined): string[] =>
    directive ? [...sourcesOf(FALLBACKS[directive]), ...(stock[directive] ?? []), ...(csp[directive] ?? [])] : [];
  const write = (directive: Directive): string => {
    const sources = new Set(sourcesOf(directive));
    // Browsers ignore 'unsafe-inline' beside a hash or a nonce.
    if (sources.has("'unsafe-inline'")) for (const narrower of [TURBO_STYLE, ...nonces]) sources.delete(narrower);
    return `${directive} ${[...sources].join(' ') || "'none'"}`;
  };
  const added = (Object.keys(csp) as Directive[]).filter((directive) => csp[directive]?.length);
  const directives = new Set([...IN_EVERY_POLICY, ...added]);
  if (nonce) directives.add('script-src');
  return [...directives].map(write).join('; ');
}
