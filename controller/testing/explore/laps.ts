// A long run passes the same pages several times, with other answers behind them. Trying every order of its tasks and
// every length of its lists would never end, so it is walked in a few laps, each of which passes a page once.

import { type ActionNode, type ListNode, type StateNode, sectionsOf } from '../../machine/nodes.ts';
import type { Page } from '../visitor.ts';
import { parameterOf } from './journey.ts';

export interface Lap {
  name: string;
  /** Its lists get only the items that they must have. Otherwise they get at least one. */
  isBare?: boolean;
  /** It only goes through an item of this list, and then joins the lap that it came from. */
  detour?: { list: ListNode; from: Lap };
}

export const MAIN: Lap = { name: 'main' };
export const BARE: Lap = { name: 'bare', isBare: true };

/** A run that is sent back has all its steps before it again. */
export function lapAfter(actions: readonly ActionNode[], lap: Lap): Lap {
  const reopening = actions.find(({ reopens }) => reopens.size > 0);
  return reopening ? { name: `after ${reopening.path}`, isBare: true } : lap;
}

export const lapAt = (state: StateNode, lap: Lap): Lap =>
  lap.detour && !sectionsOf(state).includes(lap.detour.list) ? lapAt(state, lap.detour.from) : lap;

export const countItems = (page: Page): number => page.$('[data-key][data-status="completed"]').length;

export const itemsWanted = ({ min }: ListNode, { isBare }: Lap): number => Math.max(min, isBare ? 0 : 1);

/** How far a lap has come, as far as that tells one visit to a page from another. */
export const progressAt = (page: Page, { list }: StateNode, lap: Lap): unknown[] => [
  lap.name,
  parameterOf(page, 'item'),
  Object.entries(page.tasks).map(([name, status]) => [name, status === 'completed']),
  list && countItems(page),
];

/** What sets a page of a long run apart to the eye, beyond its state and its actions. */
export const looksOf = (page: Page): unknown[] => [
  [...new Set(Object.values(page.tasks))].sort(),
  page.keys.length > 0,
  'note' in page.values,
];
