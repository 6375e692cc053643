// Finding the trail of a task or an item inside a run, and putting a changed one back.

import { own, type Values } from '../forms/field.ts';
import {
  answersTo,
  type FlowNode,
  type ListNode,
  type Section,
  type StateNode,
  type TaskNode,
} from '../machine/nodes.ts';
import { type Item, type List, only, type Run, type RunData, type Trail } from './run.ts';

/** A trail, and where it lies in its run. */
export interface Place {
  readonly flow: FlowNode;
  readonly trail: Trail;
  /** These two are absent for the run's own trail. */
  readonly section?: Section | undefined;
  readonly outer?: Place | undefined;
  /** The ids of the items that it is or lies in, from the outermost: `3.1`. */
  readonly items: string;
}

const NO_LIST: List = { items: [], lastId: 0, removed: [] };

export const rootOf = ({ flow, data }: Pick<Run, 'flow' | 'data'>): Place => ({ flow, trail: data, items: '' });

export const dataOf = (place: Place): RunData => (place.outer ? dataOf(place.outer) : (place.trail as RunData));

export const listIn = ({ lists }: Trail, { id }: ListNode): List => (lists && own(lists, id)) ?? NO_LIST;

export const storedTask = ({ tasks }: Trail, { id }: TaskNode): Trail | undefined => tasks && own(tasks, id);

/** The parameters that a task or an item begins with. */
export function paramsFor({ trail }: Place, { takesParams, hub }: Section): Values {
  return (takesParams && trail.path.findLast(({ state }) => state === hub.id)?.params) || {};
}

/** The path of a task or an item that is at its first step. */
export function beginning(outer: Place, section: Section): Pick<Trail, 'path' | 'given'> {
  const params = paramsFor(outer, section);
  return { path: [{ state: section.start.id, params }], given: section.takesParams ? params : undefined };
}

/** Whether a task or an item began with other parameters than it would be given now. */
export const beganOtherwise = ({ outer, section, trail }: Place): boolean =>
  Boolean(outer && section) &&
  JSON.stringify(trail.given) !== JSON.stringify(beginning(outer as Place, section as Section).given);

const blank = (outer: Place, section: Section): Trail => ({ ...beginning(outer, section), answers: {}, drafts: {} });

/** Whether a hub of this place lies behind a final action. */
export function isClosed({ trail, outer, section }: Place, { id }: StateNode): boolean {
  if (outer && section) return isClosed(outer, section.hub);
  const index = trail.path.findLastIndex(({ state }) => state === id);
  return index >= 0 && index < (trail.floor ?? 0);
}

export function enterTask(outer: Place, task: TaskNode): Place {
  // If a deploy has made a task of a subflow, the answers that it had fill its forms.
  const trail = storedTask(outer.trail, task) ?? {
    ...blank(outer, task),
    answers: only(outer.trail.answers, (state) => answersTo(state, task.id)),
  };
  return { flow: outer.flow, trail, section: task, outer, items: outer.items };
}

export function enterItem(outer: Place, list: ListNode, item: Item): Place {
  const items = outer.items ? `${outer.items}.${item.id}` : String(item.id);
  return { flow: outer.flow, trail: item, section: list, outer, items };
}

/** The next of `items` says which item of a list. Gives nothing for one that was removed, or never added. */
export function enter(outer: Place, section: Section, items: string): Place | undefined {
  if (section.kind === 'task') return enterTask(outer, section);
  const id = Number(items.slice(outer.items ? outer.items.length + 1 : 0).split('.')[0]);
  const list = listIn(outer.trail, section);
  const isGiven = Number.isInteger(id) && id >= 1 && id <= list.lastId && !list.removed.includes(id);
  if (!isGiven) return undefined;
  return enterItem(outer, section, list.items.find((item) => item.id === id) ?? { ...blank(outer, section), id });
}

export const withList = <Data extends Trail>(trail: Data, { id }: ListNode, list: List): Data => ({
  ...trail,
  lists: { ...trail.lists, [id]: list },
});

/** The same place, in a run where it has another trail. */
export function withTrail(place: Place, trail: Trail): Place {
  const { outer, section } = place;
  if (!outer || !section) return { ...place, trail };
  if (section.kind === 'task')
    return {
      ...place,
      trail,
      outer: withTrail(outer, { ...outer.trail, tasks: { ...outer.trail.tasks, [section.id]: trail } }),
    };
  const list = listIn(outer.trail, section);
  const item = trail as Item;
  const index = list.items.findIndex(({ id }) => id === item.id);
  const items = index < 0 ? [...list.items, item] : list.items.map((each, at) => (at === index ? item : each));
  return { ...place, trail, outer: withTrail(outer, withList(outer.trail, section, { ...list, items })) };
}

/** The same place, in the run as it has become since. */
export function refind(place: Place, data: RunData): Place {
  const { outer, section, items } = place;
  return outer && section ? (enter(refind(outer, data), section, items) as Place) : { ...place, trail: data };
}

/** The place itself, and then those that it lies in. */
export const outwardsFrom = (place: Place): Place[] => (place.outer ? [place, ...outwardsFrom(place.outer)] : [place]);
