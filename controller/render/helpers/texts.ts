import { splitName } from '../../forms/texts.ts';
import type { Message, MessageValues } from '../../i18n/catalogue.ts';
import type { StateNode } from '../../machine/nodes.ts';
import type { Named } from '../html.ts';
import { NO_NAMED } from '../html.ts';
import type { Scene } from '../scene.ts';

export function t(scene: Scene, named: Named, message: Message, values?: MessageValues): string {
  return scene.wording.message(
    message,
    named === NO_NAMED ? values : Object.assign({}, values, named as MessageValues),
  );
}

export const fieldLabel = (scene: Scene, name: string, state?: StateNode): string =>
  scene.wordingOf(state).fieldLabel(name);

/** A control's label away from its place, where its row must be named too. */
export function fullLabel(scene: Scene, name: string): string {
  const { group, row = 0 } = splitName(name);
  return group ? `${rowLabel(scene, group, row)}, ${fieldLabel(scene, name)}` : fieldLabel(scene, name);
}

export const rowLabel = (scene: Scene, group: string, index: number): string =>
  scene.text(`rows.${group}`, { number: index + 1 }) ?? (scene.text('form.row', { number: index + 1 }) as string);
