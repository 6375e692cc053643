import { postsOf } from '../../machine/nodes.ts';
import { mayUse } from '../../machine/rights.ts';
import type { Html } from '../html.ts';
import type { Rendering } from '../rendering.ts';
import { button, formId, link } from './actions.ts';

/** The application's menu, then the flow's, with only what this page allows and this user may do. */
export function menu(rendering: Rendering): { main: (Html | string)[]; flow: (Html | string)[] } {
  const { state, user, translator } = rendering.page;
  const items = rendering.site.machine.menu.filter(({ entry }) => mayUse(user, entry));
  const inFlow = items.filter(({ entry }) => entry.flow === state.flow);
  const current =
    inFlow.find(({ entry }) => [...entry.to.values()].includes(state)) ??
    inFlow.find(({ entry }) => entry.name === 'get:init');
  return {
    main: items.map((item) => {
      const named = {
        flow: item.entry.flow.name,
        label: translator.text(item.label),
        aria_current: item === current && 'true',
      };
      return link(rendering, named, item.entry.name);
    }),
    flow: (state.flow?.menu ?? []).flatMap((item) => {
      const action = rendering.actionIfAllowed(item.action);
      if (!action) return [];
      const label = item.label ? translator.text(item.label) : rendering.actionLabel(action);
      const isCurrent = action.to.size === 1 && [...action.to.values()].includes(state);
      if (action.method === 'get') return link(rendering, { label, aria_current: isCurrent && 'page' }, action.name);
      const owner = action.form ? action : postsOf(state).find(({ form }) => form && form === action.keeps);
      if (!owner) return button(rendering, { label }, action.name);
      const formaction = owner !== action && rendering.addressOf(action);
      return rendering.component('button', {
        attributes: { 'data-action': action.name, form: formId(owner), formaction },
        content: label,
      });
    }),
  };
}
