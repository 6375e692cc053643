import type { OptionValue } from '../../forms/field.ts';
import type { Html, Named } from '../html.ts';
import type { Rendering } from '../rendering.ts';
import { fieldLabel } from './texts.ts';

/** Any component, the framework's or the application's. It sees the named arguments, and a `{% call %}` body as `body`. */
export function component(rendering: Rendering, named: Named, name: string): Html {
  return rendering.component(
    name,
    Object.assign({ page: (rendering.variables as { page: object }).page }, named, {
      caller: undefined,
      body: named.caller,
    }),
  );
}

export const uniqueId = (rendering: Rendering, _: Named, base: string): string => rendering.uniqueId(base);

/** Of an action, of a field, or of one of a field's options. */
export function labelOf(rendering: Rendering, _: Named, name: string, option?: OptionValue): string {
  if (option !== undefined) return rendering.wording.optionLabel(name, { value: option });
  return /^(get|post):/.test(name)
    ? rendering.actionLabel({ name, flow: rendering.page.state.flow })
    : fieldLabel(rendering, name);
}

/** Of a flow or a table. */
export const titleOf = (rendering: Rendering, _: Named, name: string): string => rendering.wording.titleOf(name);
