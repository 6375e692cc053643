const GUARDS = { uvu: './guarded-uvu.ts', 'uvu/assert': './guarded-assert.ts' };

export function resolve(specifier, context, next) {
  const isGuarded = Object.hasOwn(GUARDS, specifier) && !context.parentURL?.includes('/support/guarded-');
  return next(isGuarded ? new URL(GUARDS[specifier], import.meta.url).href : specifier, context);
}
