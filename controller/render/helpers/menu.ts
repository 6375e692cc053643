import { type ActionNode, type FlowNode, type Machine, postsOf } from '../../machine/nodes.ts';
import { mayUse } from '../../machine/rights.ts';
import { escapeHtml, type Html, html } from '../html.ts';
import type { Rendering } from '../rendering.ts';
import { button, formId, link } from './actions.ts';

type Control = Html | string;

interface Menus {
  /** Every item of the application's menu. */
  main: Control[];
  /** The same items: those with no group, and the groups in the order in which they first appear. */
  ungrouped: Control[];
  groups: { label: string; items: Control[] }[];
  flow: Control[];
  /** The items of `main` as data, for a design system that makes the links itself. */
  entries: { label: Control; address: string; action: string; current: boolean; group: string | undefined }[];
}

/** The application's menu, then the flow's, with only what this page allows and this user may do. */
export function menu(rendering: Rendering): Menus {
  const { state, user, translator } = rendering.page;
  const items = rendering.site.machine.menu.filter(({ entry }) => mayUse(user, entry));
  const inFlow = items.filter(({ entry }) => entry.flow === state.flow);
  const current =
    inFlow.find(({ entry }) => [...entry.to.values()].includes(state)) ??
    inFlow.find(({ entry }) => entry.name === 'get:init');
  const main = items.map((item) => {
    const named = {
      flow: item.entry.flow.name,
      label: labelOf(rendering, item),
      aria_current: item === current && 'true',
    };
    return link(rendering, named, item.entry.name);
  });
  const itemsOf = (group: string | undefined): Control[] => main.filter((_, index) => items[index]?.group === group);
  const groups = [...new Set(items.flatMap(({ group }) => group ?? []))];
  return {
    main,
    ungrouped: itemsOf(undefined),
    groups: groups.map((group) => ({ label: translator.text(group), items: itemsOf(group) })),
    get entries() {
      return items.map((item) => ({
        label: labelOf(rendering, item),
        address: rendering.addressOf(item.entry),
        action: item.entry.name,
        current: item === current,
        group: item.group && translator.text(item.group),
      }));
    },
    flow: (state.flow?.menu ?? []).flatMap((item) => flowItem(rendering, item) ?? []),
  };
}

function labelOf(rendering: Rendering, item: Machine['menu'][number]): Control {
  const label = rendering.page.translator.text(item.label);
  const count = rendering.menuCounts()[rendering.site.machine.menu.indexOf(item)];
  return count ? html(`${escapeHtml(label)} <data class="count" value="${count.plain}">${count.text}</data>`) : label;
}

function flowItem(rendering: Rendering, item: FlowNode['menu'][number]): Control | undefined {
  const { translator } = rendering.page;
  const action = rendering.actionIfAllowed(item.action);
  if (!action) return undefined;
  const label = item.label ? translator.text(item.label) : rendering.actionLabel(action);
  if (!item.confirm) return controlOf(rendering, action, label);
  return rendering.component('dialog', {
    id: `confirm-${formId(action)}`,
    class: 'menu-item',
    label,
    title: label,
    text: translator.text(item.confirm),
    close: rendering.text('layout.cancel'),
    actions: controlOf(rendering, action, label, 'button danger'),
  });
}

function controlOf(rendering: Rendering, action: ActionNode, label: string, classes?: string): Control {
  const { state } = rendering.page;
  const isCurrent = action.to.size === 1 && [...action.to.values()].includes(state);
  if (action.method === 'get')
    return link(rendering, { label, class: classes, aria_current: isCurrent && 'page' }, action.name);
  const owner = action.form ? action : postsOf(state).find(({ form }) => form && form === action.keeps);
  if (!owner) return button(rendering, { label, class: classes }, action.name);
  const formaction = owner !== action && rendering.addressOf(action);
  return rendering.component('button', {
    attributes: { 'data-action': action.name, form: formId(owner), formaction, class: classes },
    content: label,
  });
}
