// What a task list and a list of items show, as plain data for a page and for a program.

import { memo } from '../../common/memo.ts';
import { type Option, own, type Values } from '../../forms/field.ts';
import { type Form, fieldsOf, NO_FORM } from '../../forms/form.ts';
import type { MessageValues } from '../../i18n/catalogue.ts';
import { humanise } from '../../i18n/translator.ts';
import { PARAMETER } from '../../machine/addresses.ts';
import { actionOf, type ListNode, postsOf, type StateNode, type TaskNode } from '../../machine/nodes.ts';
import { taskOffered } from '../../machine/shared-labels.ts';
import { isSettled, statusOf, type TaskStatus, tasksReadBy } from '../../runs/answers.ts';
import { countOf, holds, isFull, mayOpen } from '../../runs/hubs.ts';
import { enterItem, enterTask, listIn, outwardsFrom, type Place } from '../../runs/places.ts';
import { type Answer, type Item, isComplete, lastStep, type Step } from '../../runs/run.ts';
import type { Html } from '../html.ts';
import type { Rendering } from '../rendering.ts';
import { fieldText } from './values.ts';

export interface TaskRow {
  name: string;
  label: string;
  status: TaskStatus;
  /** The labels of the tasks that it waits for. */
  waitsFor: string[];
  /** Absent if it cannot be opened. */
  address: string | undefined;
}

export interface ItemRow {
  key: number;
  label: string;
  status: 'completed' | 'in-progress';
  address: string;
  removeAddress: string;
}

export const taskLabel = (rendering: Rendering, { name, hub }: TaskNode): string =>
  rendering.text(`tasks.${name}`, undefined, hub) ?? humanise(name);

/** In a holder's form that sends tasks back, an option with no text of its own has that of its task. */
export function optionLabel(rendering: Rendering, name: string, option: Option): string {
  const task = taskOffered(rendering.page.state, name, option.value);
  const label = option.label ?? (task && (rendering.text(`options.tasks.${task.name}`) ?? taskLabel(rendering, task)));
  return rendering.wording.optionLabel(name, label ? { ...option, label } : option);
}

/** A list inside an item does not take the words of the list around it. */
const scopesOf = memo(({ hub }: ListNode) => [hub.messageScopes[0] as string, ...(hub.flow?.messageScopes ?? [])]);

export const listText = ({ page }: Rendering, list: ListNode, key: string, values?: MessageValues): string =>
  page.translator.findIn(scopesOf(list), `lists.${key}`, values) as string;

/** The form that an answer came from. A step may have been cut since, or its action renamed. */
export const formOf = (state: StateNode, { action }: Step, { values }: Answer): Form | undefined =>
  actionOf(state, action)?.form ??
  postsOf(state).find(({ form }) => form && Object.keys(values).every((name) => own(form.fields, name)))?.form;

/** A step's answers as the summary shows them, each on one line. A count stays a number, for a message's plural. */
function wordsOf(rendering: Rendering, { hub }: ListNode, item: Item, step: Step): Values {
  const state = hub.flow?.states.get(step.state);
  const answer = own(item.answers, step.state);
  const words = { ...answer?.values };
  for (const [name, field] of fieldsOf((state && answer && formOf(state, step, answer)) ?? NO_FORM)) {
    const value = words[name];
    if (value === undefined || (typeof value === 'number' && !field.options && !field.show)) continue;
    const text = fieldText(rendering, name, field, value, { state, labels: answer?.labels });
    words[name] = text.trim().replace(/\s*\n\s*/g, ', ');
  }
  return words;
}

/** The text `lists.item` if the application has one, or else the item's first answer that is one line of text. */
export function itemLabel(rendering: Rendering, list: ListNode, item: Item, number: number): string {
  if (isComplete(item) && rendering.page.translator.has(scopesOf(list), 'lists.item')) {
    const values = Object.assign({ number }, ...item.path.map((step) => wordsOf(rendering, list, item, step)));
    // The text may name an answer that this item's branch does not have.
    return listText(
      rendering,
      list,
      'item',
      new Proxy(values, { has: () => true, get: (all, name) => all[name] ?? '' }),
    );
  }
  for (const step of item.path) {
    const state = list.hub.flow?.states.get(step.state);
    const answer = own(item.answers, step.state);
    for (const [name, field] of fieldsOf((state && answer && formOf(state, step, answer)) ?? NO_FORM)) {
      const value = answer?.values[name];
      if (value === undefined || typeof value === 'boolean' || field.rows || field.control === 'hidden') continue;
      const [line] = fieldText(rendering, name, field, value, { state, labels: answer?.labels }).trim().split('\n');
      if (line) return line;
    }
  }
  return listText(rendering, list, 'numbered', { number });
}

/** On a step of a task or an item: which one. A subflow's own words cannot say, since it may serve several. */
export function caption(rendering: Rendering): Html | string {
  const { place, state, removing } = rendering.page;
  if (!place?.section) return '';
  const labels = outwardsFrom(place).flatMap(({ section, outer, trail }) => {
    if (!section || !outer) return [];
    if (section.kind === 'task') return section.id === state.id && !removing ? [] : taskLabel(rendering, section);
    const { items } = listIn(outer.trail, section);
    const index = items.indexOf(trail as Item);
    const label = itemLabel(rendering, section, trail as Item, index < 0 ? items.length + 1 : index + 1);
    return outer.section?.id === section.id ? label : [label, rendering.stateLabel(section.hub)];
  });
  return labels.length > 0 ? rendering.component('caption', { labels: labels.reverse() }) : '';
}

/** A complete one opens at its first step, to be gone through. Any other opens where it waits. */
function addressOf({ site, page }: Rendering, { trail, items }: Place): string {
  const { state } = isComplete(trail) ? (trail.path[0] ?? lastStep(trail)) : lastStep(trail);
  return page.run ? site.addresses.ofRun(page.run, state, undefined, items) : '';
}

export function taskRows(rendering: Rendering): TaskRow[] {
  const { place, state } = rendering.page;
  if (!place) return [];
  return (state.tasks ?? [])
    .map((task) => ({
      name: task.name,
      label: taskLabel(rendering, task),
      status: statusOf(place, task),
      waitsFor: [...new Set([...task.needs, ...tasksReadBy(task)])]
        .filter((other) => !isSettled(statusOf(place, other)))
        .map((other) => taskLabel(rendering, other)),
      address: mayOpen(place, task) ? addressOf(rendering, enterTask(place, task)) : undefined,
    }))
    .filter(({ status }) => status !== 'not-needed');
}

export function itemRows(rendering: Rendering): ItemRow[] {
  const { run, place, state, change } = rendering.page;
  const { list } = state;
  if (!run || !place || !list) return [];
  const own = rendering.site.addresses.ofRun(run, state.id, change, place.items);
  return listIn(place.trail, list).items.map((item, index) => ({
    key: item.id,
    label: itemLabel(rendering, list, item, index + 1),
    status: isComplete(item) ? 'completed' : 'in-progress',
    address: addressOf(rendering, enterItem(place, list, item)),
    removeAddress: `${own}&${PARAMETER.remove}=${item.id}`,
  }));
}

/** Whether one of a list's own actions is of any use at the moment. */
export function isOffered({ page: { place, state } }: Rendering, builtIn: string | undefined): boolean {
  if (!place || !builtIn) return true;
  if (!state.list) return holds(place, state);
  if (builtIn === 'add') return !isFull(place.trail, state.list);
  return builtIn === 'done'
    ? countOf(place.trail, state.list) >= state.list.min
    : listIn(place.trail, state.list).items.length > 0;
}

function requireHub(rendering: Rendering, key: 'tasks' | 'list', helper: string): void {
  const { state } = rendering.page;
  if (!state[key])
    throw new Error(`${helper}() needs a state with "${key === 'list' ? 'each' : key}", which "${state.id}" is not`);
}

export function taskList(rendering: Rendering): Html {
  requireHub(rendering, 'tasks', 'taskList');
  const tasks = taskRows(rendering);
  const completed = tasks.filter(({ status }) => status === 'completed').length;
  return rendering.component('task-list', { tasks, completed, mayContinue: isOffered(rendering, 'continue') });
}

/** The items with their controls or, when one is to be removed, the question whether it should be. */
export function itemList(rendering: Rendering): Html {
  requireHub(rendering, 'list', 'itemList');
  const { run, place, state, removing, change } = rendering.page;
  const items = itemRows(rendering);
  if (removing && run) {
    const keepAddress = rendering.site.addresses.ofRun(run, state.id, change, place?.items);
    return rendering.component('item-removal', { item: items.find(({ key }) => key === removing), keepAddress });
  }
  const list = state.list as ListNode;
  const { min, max } = list;
  const labels = Object.fromEntries(
    ['add', 'done', 'none'].map((key) => [key, listText(rendering, list, key, { count: items.length })]),
  );
  const count = items.filter(({ status }) => status === 'completed').length;
  const offers = { mayAdd: isOffered(rendering, 'add'), mayFinish: isOffered(rendering, 'done') };
  return rendering.component('item-list', { items, count, min, max, labels, ...offers });
}
