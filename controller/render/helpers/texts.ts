import { ownerOf, splitName } from '../../forms/texts.ts';
import type { Message, MessageValues } from '../../i18n/catalogue.ts';
import type { StateNode } from '../../machine/nodes.ts';
import type { Named } from '../html.ts';
import { NO_NAMED } from '../html.ts';
import type { Rendering } from '../rendering.ts';

export function t(rendering: Rendering, named: Named, message: Message, values?: MessageValues): string {
  return rendering.wording.message(
    message,
    named === NO_NAMED ? values : Object.assign({}, values, named as MessageValues),
  );
}

export const fieldLabel = (rendering: Rendering, name: string, state?: StateNode): string =>
  rendering.wordingOf(state).fieldLabel(name);

/** A control's label away from its place, where its row, or the field that it is a part of, must be named too. */
export function fullLabel(rendering: Rendering, name: string): string {
  const { group, row = 0 } = splitName(name);
  const owner = ownerOf(name);
  const around = owner ? fullLabel(rendering, owner) : group && rowLabel(rendering, group, row);
  return around ? `${around}, ${fieldLabel(rendering, name)}` : fieldLabel(rendering, name);
}

export const rowLabel = (rendering: Rendering, group: string, index: number): string =>
  rendering.text(`rows.${group}`, { number: index + 1 }) ??
  (rendering.text('form.row', { number: index + 1 }) as string);
