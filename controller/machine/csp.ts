/** Each directive of a Content-Security-Policy, with the one that browsers apply when it is absent. */
export const FALLBACKS = {
  'default-src': undefined,
  'script-src': 'default-src',
  'script-src-elem': 'script-src',
  'script-src-attr': 'script-src',
  'style-src': 'default-src',
  'style-src-elem': 'style-src',
  'style-src-attr': 'style-src',
  'img-src': 'default-src',
  'font-src': 'default-src',
  'media-src': 'default-src',
  'connect-src': 'default-src',
  'manifest-src': 'default-src',
  'child-src': 'default-src',
  'frame-src': 'child-src',
  'worker-src': 'script-src',
  // It would fall back on `default-src`, but plugins are allowed only by name.
  'object-src': undefined,
  'base-uri': undefined,
  'form-action': undefined,
  'frame-ancestors': undefined,
  'report-uri': undefined,
  'report-to': undefined,
} as const;

export type Directive = keyof typeof FALLBACKS;

export type AddedSources = { readonly [Name in Directive]?: readonly string[] };
