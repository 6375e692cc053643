const GUARDS = { uvu: 'guarded-uvu', 'uvu/assert': 'guarded-assert' };
let extension;

export function initialize(given) {
  extension = given;
}

export function resolve(specifier, context, next) {
  const isGuarded = Object.hasOwn(GUARDS, specifier) && !context.parentURL?.includes('/runner/guarded-');
  return next(isGuarded ? new URL(GUARDS[specifier] + extension, import.meta.url).href : specifier, context);
}
