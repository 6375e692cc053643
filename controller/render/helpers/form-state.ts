// What an open form holds, as its controls show it and as the fields that depend on them read it.

import type { Page } from '../../cycle/page.ts';
import { inLocaleOf } from '../../cycle/typed-texts.ts';
import { Fault, type Field, type Option, own, type Values } from '../../forms/field.ts';
import { fieldsOf, NO_FORM } from '../../forms/form.ts';
import { parseParts } from '../../forms/parts.ts';
import { isActive, isEditForm, withStored } from '../../forms/read.ts';
import { showField } from '../../forms/shown.ts';
import { fieldAt, meaningful, nameBeside, type Texts } from '../../forms/texts.ts';
import { KEPT } from '../../machine/addresses.ts';
import type { ActionNode } from '../../machine/nodes.ts';
import { isComplete, lastStep } from '../../runs/run.ts';
import type { OpenForm, Rendering } from '../rendering.ts';

/** The most recent of what was typed, drafted, filled, answered and given by the view. */
export function textsToShow(
  { entered, place, state, fill, translator, params }: Page,
  action: ActionNode,
  values: Values,
  timeZone?: string,
): Texts {
  const inOurLocale = (typed: unknown): Texts =>
    typed ? inLocaleOf(translator, action.form ?? NO_FORM, typed as Texts) : {};
  if (entered?.action === action) return inOurLocale(entered.texts);
  const isPost = action.method === 'post';
  const answer = isPost && place ? own(place.trail.answers, state.id)?.values : undefined;
  const texts: Texts = {};
  for (const [name, field] of fieldsOf(action.form ?? NO_FORM)) {
    // A default is for a new row: where a stored one has nothing, its control is empty.
    const given = isEditForm(action.form) && name in values ? values[name] : (values[name] ?? field.empty);
    const value = isPost && fill && name in fill ? fill[name] : answer ? answer[name] : given;
    if (value !== undefined) Object.assign(texts, showField(name, field, value, translator.formatLocale, timeZone));
  }
  // A step that is passed shows the answer that counts, whatever was typed over it since.
  const isWaiting = isPost && place && !isComplete(place.trail) && lastStep(place.trail).state === state.id;
  return Object.assign(
    texts,
    inOurLocale(isPost && !fill && params[KEPT]),
    inOurLocale(isWaiting && own(place.trail.drafts, state.id)),
  );
}

/** The valid values of some fields beside a control. */
export function valuesBeside(rendering: Rendering, open: OpenForm, name: string, others: readonly string[]): Values {
  return Object.fromEntries(others.map((other) => [other, currentValue(rendering, open, nameBeside(name, other))]));
}

export function optionsOf(rendering: Rendering, open: OpenForm, name: string, field: Field): readonly Option[] {
  const beside = field.dependsOn && valuesBeside(rendering, open, name, field.dependsOn);
  const offered = rendering.page.offers.peek(field, beside);
  return field.options && isEditForm(open.action.form)
    ? withStored(offered, name, field, open.values, beside ?? {})
    : offered;
}

export function counts(rendering: Rendering, open: OpenForm, name: string, field: Field): boolean {
  return !field.when || isActive(field, valuesBeside(rendering, open, name, Object.keys(field.when)));
}

function currentValue(rendering: Rendering, open: OpenForm, name: string): unknown {
  const field = open.action.form && fieldAt(open.action.form, name);
  if (!field || !counts(rendering, open, name, field)) return undefined;
  const joined = parseParts(name, field, open.texts, rendering.page.translator.formatLocale);
  if (joined !== undefined) return joined instanceof Fault ? undefined : joined;
  const reading = { locale: rendering.page.translator.formatLocale, options: optionsOf(rendering, open, name, field) };
  const values = meaningful(field, open.texts[name]).map((text) => field.parse(text, reading));
  if (values.some((value) => value instanceof Fault)) return undefined;
  return values.length === 0 ? field.empty : field.multiple ? values : values[0];
}
