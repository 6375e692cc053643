// Outside production, the names given to `value()` pass through here, since that helper shows nothing for a missing value.

import type nunjucks from 'nunjucks';
import { nearest, suggest } from '../../common/suggest.ts';
import type { Frame } from './frame.ts';
import type { TemplateContext } from './template-context.ts';

/** The event that the environment emits, with a sentence that says where and what. */
export const MISSPELT = 'misspelt';

type Place = [environment: nunjucks.Environment, template: string, line: number];

function report([environment, template, line]: Place, problem: string): void {
  (environment as unknown as NodeJS.EventEmitter).emit(MISSPELT, `views/${template}.njk:${line}: ${problem}`);
}

export function watchedVariable(
  ...[environment, template, line, context, frame, name, value]: [...Place, TemplateContext, Frame, string, unknown]
): unknown {
  if (value === undefined && !(name in context.ctx) && !frame.has?.(name))
    report([environment, template, line], `there is no variable "${name}". ${suggest(name, Object.keys(context.ctx))}`);
  return value;
}

/** An object may well lack an optional member, so only a name that resembles one of its members is reported. */
export function watchedMember(
  ...[environment, template, line, object, name]: [...Place, Record<string, unknown> | null | undefined, string]
): unknown {
  const meant = object && typeof object === 'object' && !(name in object) && nearest(String(name), Object.keys(object));
  if (meant) report([environment, template, line], `there is no member "${name}". Did you mean "${meant}"?`);
  return object?.[name];
}
