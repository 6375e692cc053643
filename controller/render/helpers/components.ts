import type { OptionValue } from '../../forms/field.ts';
import type { Html, Named } from '../html.ts';
import type { Scene } from '../scene.ts';
import { fieldLabel } from './texts.ts';

/** Any component, the framework's or the application's. It sees the named arguments, and a `{% call %}` body as `body`. */
export function component(scene: Scene, named: Named, name: string): Html {
  return scene.component(
    name,
    Object.assign({ page: (scene.variables as { page: object }).page }, named, {
      caller: undefined,
      body: named.caller,
    }),
  );
}

export const uniqueId = (scene: Scene, _: Named, base: string): string => scene.uniqueId(base);

/** Of an action, of a field, or of one of a field's options. */
export function labelOf(scene: Scene, _: Named, name: string, option?: OptionValue): string {
  if (option !== undefined) return scene.wording.optionLabel(name, { value: option });
  return /^(get|post):/.test(name) ? scene.actionLabel({ name, flow: scene.page.state.flow }) : fieldLabel(scene, name);
}

/** Of a flow or a table. */
export const titleOf = (scene: Scene, _: Named, name: string): string => scene.wording.titleOf(name);
