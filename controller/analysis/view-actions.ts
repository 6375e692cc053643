import type { Finding } from '../common/finding.ts';
import { suggest } from '../common/suggest.ts';
import type { Machine, StateNode } from '../machine/nodes.ts';
import { allowedAction } from '../machine/sequence.ts';
import type { ActionMention } from '../render/inspect.ts';
import type { Views } from '../render/views.ts';

export interface NamedAction extends ActionMention {
  file: string;
}

/** A state's own views, and the templates that those use. */
export const templatesOf = (views: Views, { screen }: StateNode): ReturnType<Views['usedBy']> =>
  views.usedBy([screen.view, screen.layout, ...Object.values(screen.zones ?? {})].flatMap((name) => name ?? []));

export function namedActions(views: Views, state: StateNode): NamedAction[] {
  return templatesOf(views, state).flatMap(({ file, actions, isConditional }) =>
    actions.map((mention) => ({ ...mention, file, isConditional: isConditional || mention.isConditional })),
  );
}

/** An action that a view names under a condition need only be allowed by one of the states that share the view. */
export function* checkViewActions(machine: Machine, views: Views): Generator<Finding> {
  const states = [...machine.flows.values()].flatMap((flow) => [...flow.states.values()]);
  const uses = states.flatMap((state) =>
    namedActions(views, state).map((mention) => {
      const flow = mention.flow === undefined ? state.flow : machine.flows.get(mention.flow.toLowerCase());
      const place = `${mention.file}:${mention.line}`;
      return {
        ...mention,
        state,
        place,
        target: flow,
        isAllowed: Boolean(flow && allowedAction(flow, mention.name, state)),
      };
    }),
  );
  const served = new Set(uses.filter(({ isAllowed }) => isAllowed).map(({ place, name }) => `${place} ${name}`));
  for (const { isAllowed, isConditional, isOptional, state, place, name, target, flow } of uses) {
    if (isAllowed || isOptional || (isConditional && served.has(`${place} ${name}`))) continue;
    const known = [...(target === state.flow ? state.allowed.keys() : []), ...(target?.entries.keys() ?? [])];
    const exists = target === state.flow && target?.actionNames.has(name.toLowerCase());
    yield {
      id: 'action-not-allowed',
      path: `${state.path}.allow`,
      problem: `${place} names "${name}"${flow ? ` of "${flow}"` : ''}, which "${state.id}" does not allow`,
      hint: !target
        ? suggest(String(flow), machine.flows.keys())
        : exists
          ? `Allow it here, or put it under {% if can('${name}') %}.`
          : suggest(name, known),
    };
  }
}
