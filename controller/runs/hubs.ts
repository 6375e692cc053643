// The rules of the states that list tasks or items: when the run may go on from one, and what may be opened from it.

import { type ListNode, type Section, type StateNode, sectionsOf, type TaskNode } from '../machine/nodes.ts';
import { canBeWorkedOn, isSettled, isUntouched, statusOf } from './answers.ts';
import { dataOf, enter, enterItem, enterTask, listIn, type Place, storedTask, withList, withTrail } from './places.ts';
import { indexOf, isComplete, stateOf, type Trail } from './run.ts';

export const countOf = (trail: Trail, list: ListNode): number => listIn(trail, list).items.filter(isComplete).length;

export const isFull = (trail: Trail, list: ListNode): boolean => listIn(trail, list).items.length >= list.max;

/** Whether every task is complete, or the items are as they were when the visitor said that there were no more. */
export function holds(place: Place, { tasks, list }: StateNode): boolean {
  if (!list) return (tasks ?? []).every((task) => isSettled(statusOf(place, task)));
  const count = countOf(place.trail, list);
  const { items } = listIn(place.trail, list);
  // An item that has become unfinished since must not drop out unseen.
  return (
    count >= list.min &&
    count <= list.max &&
    items.every((item) => isComplete(item) || item.leftOut || isUntouched(item))
  );
}

export function leaveOutUnfinished<Data extends Trail>(trail: Data, node: ListNode): Data {
  const list = listIn(trail, node);
  return withList(trail, node, {
    ...list,
    items: list.items.map((item) => (isComplete(item) ? item : { ...item, leftOut: true })),
  });
}

export function withNewId<Data extends Trail>(trail: Data, node: ListNode): Data {
  const list = listIn(trail, node);
  return withList(trail, node, { ...list, lastId: list.lastId + 1 });
}

export function withoutItem<Data extends Trail>(trail: Data, node: ListNode, id: number): Data {
  const { items, lastId, removed } = listIn(trail, node);
  return withList(trail, node, { items: items.filter((item) => item.id !== id), lastId, removed: [...removed, id] });
}

/** In a run that was sent back, the complete tasks that were not named stay as they are. */
export function isFrozen(place: Place, task: TaskNode): boolean {
  const { sentBack } = dataOf(place);
  const isLeft = sentBack?.state === task.hub.id && sentBack.tasks?.includes(task.id) === false;
  return isLeft && statusOf(place, task) === 'completed';
}

export function mayOpen(place: Place, section: Section): boolean {
  if (indexOf(place.trail, section.hub.id) < 0) return false;
  if (section.kind === 'list') return true;
  return canBeWorkedOn(statusOf(place, section)) && !isFrozen(place, section);
}

/** The place of a state's trail or, if the way there is closed, the last place before that. */
export function reach(root: Place, state: StateNode, items: string): { place: Place; closed?: Section } {
  let place = root;
  for (const section of sectionsOf(state)) {
    const inner = mayOpen(place, section) && enter(place, section, items);
    if (!inner) return { place, closed: section };
    place = inner;
  }
  return { place };
}

/** Behind a final action, what counts must not change with the `needs` and conditions of later versions. */
export function noteUncounted(start: Place): Place {
  let place = start;
  for (const step of start.trail.path.slice(start.trail.floor)) {
    const { tasks = [], list } = stateOf(start, step);
    for (const task of tasks.filter((each) => storedTask(start.trail, each))) {
      const inner = noteUncounted(enterTask(place, task));
      const leftOut = statusOf(start, task) !== 'completed' || undefined;
      place = withTrail(inner, { ...inner.trail, leftOut }).outer as Place;
    }
    if (list)
      for (const item of listIn(start.trail, list).items)
        place = noteUncounted(enterItem(place, list, item)).outer as Place;
  }
  return place;
}
