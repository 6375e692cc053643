import type { OptionValue } from '../../forms/field.ts';
import { type Html, MARK_OF_NAMED, type Named } from '../html.ts';
import type { Rendering } from '../rendering.ts';
import { optionLabel } from './sections.ts';
import { fieldLabel } from './texts.ts';

/** Any component, the framework's or the application's. It sees the named arguments, and a `{% call %}` body as `body`. */
export function component(rendering: Rendering, named: Named, name: string): Html {
  const variables: Record<string, unknown> = { page: rendering.variables.page };
  for (const each in named) if (each !== MARK_OF_NAMED) variables[each] = named[each];
  return rendering.component(name, Object.assign(variables, { caller: undefined, body: named.caller }));
}

export const uniqueId = (rendering: Rendering, _: Named, base: string): string => rendering.uniqueId(base);

/** Of an action, of a field, or of one of a field's options. */
export function labelOf(rendering: Rendering, _: Named, name: string, option?: OptionValue): string {
  if (option !== undefined) return optionLabel(rendering, name, { value: option });
  return /^(get|post):/.test(name)
    ? rendering.actionLabel({ name, flow: rendering.page.state.flow })
    : fieldLabel(rendering, name);
}

/** Of a flow or a table. */
export const titleOf = (rendering: Rendering, _: Named, name: string): string => rendering.wording.titleOf(name);
