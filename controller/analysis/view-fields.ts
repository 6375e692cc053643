import type { Finding } from '../common/finding.ts';
import { suggest } from '../common/suggest.ts';
import { fieldAt } from '../forms/texts.ts';
import type { ActionNode, Machine, StateNode } from '../machine/nodes.ts';
import { allowedAction } from '../machine/sequence.ts';
import type { FieldMention } from '../render/inspect.ts';
import type { Views } from '../render/views.ts';
import { templatesOf } from './view-actions.ts';

/** The actions whose form a field may be in: the one named around it, or else any that the page can offer. */
function actionsAround({ flows }: Machine, state: StateNode, { form }: FieldMention): ActionNode[] {
  if (!form) {
    const anywhere = [...flows.values()].flatMap(({ entries, everywhere }) => [
      ...entries.values(),
      ...everywhere.values(),
    ]);
    return [...state.allowed.values(), ...anywhere];
  }
  const flow = form.flow === undefined ? state.flow : flows.get(form.flow.toLowerCase());
  const action = flow && allowedAction(flow, form.action, state);
  return action ? [action] : [];
}

/** A field that a view names under a condition need only exist for one of the states that share the view. */
export function checkViewFields(machine: Machine, views: Views): Finding[] {
  const states = [...machine.flows.values()].flatMap((flow) => [...flow.states.values()]);
  const uses = states.flatMap((state) =>
    templatesOf(views, state)
      .filter(({ isStock }) => !isStock)
      .flatMap(({ file, fields = [], isConditional }) =>
        fields.map((mention) => {
          const actions = actionsAround(machine, state, mention);
          const exists = actions.some(({ form }) => form && fieldAt(form, mention.name));
          return { file, state, mention, actions, exists, isConditional: isConditional || mention.isConditional };
        }),
      ),
  );
  const served = new Set(uses.filter(({ exists }) => exists).map(({ mention }) => mention));
  // Where the action is not allowed there is no form to judge by, and that has a finding of its own.
  const faulty = uses.filter(
    ({ exists, actions, isConditional, mention }) =>
      !exists && actions.length > 0 && !(isConditional && served.has(mention)),
  );
  return [...new Map(faulty.map((use) => [use.mention, use])).values()].map(({ file, state, mention, actions }) => ({
    id: 'unknown-field',
    file: `${file}:${mention.line}`,
    path: '',
    problem: mention.form
      ? `"${mention.form.action}" has no field "${mention.name}"`
      : `no form at "${state.id}" has a field "${mention.name}"`,
    hint: `The page will fail when it is shown. ${suggest(mention.name, new Set(actions.flatMap(({ form }) => Object.keys(form?.fields ?? {}))))}`,
  }));
}
