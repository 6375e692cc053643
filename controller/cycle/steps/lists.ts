// The actions that a task list and a list of items have without declaring them, and the limits of a list.

import type { ActionNode, ListNode } from '../../machine/nodes.ts';
import { isUntouched } from '../../runs/answers.ts';
import { countOf, holds, isFrozen, isFull, leaveOutUnfinished, withNewId, withoutItem } from '../../runs/hubs.ts';
import { dataOf, enter, listIn, outwardsFrom, type Place, refind, withTrail } from '../../runs/places.ts';
import { beginChange, cutAt, indexOf, only, type Trail } from '../../runs/run.ts';
import type { RunPosition } from '../position.ts';
import type { Stop } from '../reply.ts';
import type { Visit } from '../visit.ts';
import { type Advanced, advance, changedRun, waitingSpot } from './advance.ts';
import { refusal } from './input.ts';
import { backTo } from './run-access.ts';
import type { Done } from './run-action.ts';
import { settle } from './settle.ts';

export function useBuiltIn(
  visit: Visit,
  from: RunPosition,
  action: ActionNode,
  done: Done,
): Promise<Advanced> | Advanced {
  const { run, place, state } = from;
  const list = state.list as ListNode;
  if (action.builtIn === 'add') return addItem(visit, from, action, list);
  if (action.builtIn === 'remove') return removeItem(visit, from, list, done);
  if (action.builtIn === 'continue') {
    if (!holds(place, state)) throw backTo(visit, run, { place, state: state.id }, 'tasks-left');
    return advance(visit, from, action, done);
  }
  const count = countOf(place.trail, list);
  if (count < list.min) throw refuse(visit, from, action, 'too-few', list.min);
  if (count > list.max) throw refuse(visit, from, action, 'too-many', list.max);
  return advance(visit, { ...from, place: withTrail(place, leaveOutUnfinished(place.trail, list)) }, action, done);
}

const refuse = (visit: Visit, from: RunPosition, action: ActionNode, key: string, limit: number): Stop =>
  refusal(visit, { action, from }, [{ fields: [], reason: [`.lists.${key}`, { limit }] }], {});

/** A Change that leads to a list lasts while items are added and removed. */
const inChange = ({ place: { trail }, state, change }: RunPosition): Trail =>
  change ? beginChange(trail, indexOf(trail, state.id), change) : trail;

/** It only gives out an id. The item is stored with its first answer or draft. */
function addItem(visit: Visit, from: RunPosition, action: ActionNode, list: ListNode): Advanced {
  if (isFull(from.place.trail, list)) throw refuse(visit, from, action, 'full', list.max);
  const place = withTrail(from.place, withNewId(inChange(from), list));
  const id = listIn(place.trail, list).lastId;
  const item = enter(place, list, place.items ? `${place.items}.${id}` : String(id)) as Place;
  return { run: { ...from.run, reference: from.run.id, data: dataOf(place) }, spot: waitingSpot(item) };
}

async function removeItem(
  visit: Visit,
  from: RunPosition,
  list: ListNode,
  { input, session }: Done,
): Promise<Advanced> {
  const { run, state } = from;
  const id = input.item as number;
  if (!listIn(from.place.trail, list).items.some((item) => item.id === id))
    throw backTo(visit, run, { place: from.place, state: state.id }, 'item-removed');
  const without = withTrail(from.place, withoutItem(inChange(from), list, id));
  const place = await settle({ visit, run, session }, without, from.change ?? '');
  return { run: changedRun(run, dataOf(place)), spot: { place, state: state.id }, notice: '.lists.removed' };
}

/**
 * Makes way for a POST inside tasks and items. An item's first answer needs room in its list, and takes back the word
 * that there were no more. A task that a change has reopened in a run that was sent back stays open.
 */
export function admit(visit: Visit, from: RunPosition, action: ActionNode): RunPosition {
  let data = dataOf(from.place);
  for (const stale of outwardsFrom(from.place)) {
    const { section, outer, trail } = refind(stale, data);
    if (!section || !outer) continue;
    const { sentBack } = data;
    if (
      section.kind === 'task' &&
      sentBack?.tasks &&
      sentBack.state === section.hub.id &&
      !sentBack.tasks.includes(section.id) &&
      !isFrozen(outer, section)
    )
      data = { ...data, sentBack: { ...sentBack, tasks: [...sentBack.tasks, section.id] } };
    if (section.kind === 'task' || !isUntouched(trail)) continue;
    if (listIn(outer.trail, section).items.filter((item) => !isUntouched(item)).length >= section.max)
      throw refuse(visit, from, action, 'full', section.max);
    data = dataOf(withTrail(outer, askForMore(outer.trail, section)));
  }
  return { ...from, place: refind(from.place, data) };
}

function askForMore(trail: Trail, { id }: ListNode): Trail {
  const index = indexOf(trail, id);
  const { change } = trail.change ? beginChange(trail, index, trail.change.until) : trail;
  return {
    ...cutAt(trail, index),
    change: change && { ...change, passed: only(change.passed, (state) => state !== id) },
  };
}
