// Promise 13: only the holder acts. Others who may see a run see it waiting.

import { memo } from '../../common/memo.ts';
import { type ActionNode, postsOf, type StateNode } from '../../machine/nodes.ts';
import { hasRights } from '../../machine/rights.ts';
import { state } from '../../machine/state.ts';
import { indexOf, isFinished, presentState, type Run } from '../../runs/run.ts';
import { isHolder } from '../../runs/stay.ts';
import type { RunPosition } from '../position.ts';
import type { Visit } from '../visit.ts';
import { refusalOf } from './rights.ts';
import { backToRun } from './run-access.ts';

/** Where a finished run ended is for all who may see it, with the pages beside the path and their downloads. */
const isForAll = ({ run, place, state: shown }: RunPosition): boolean =>
  isFinished(run) && (shown === presentState(run) || (!shown.section && indexOf(place.trail, shown.id) < 0));

export function checkHolder(visit: Visit, from: RunPosition, action: ActionNode): void {
  const { user } = visit;
  if (isHolder(user, from.run) || (action.method === 'get' && isForAll(from))) return;
  const right = presentState(from.run)?.holder;
  throw right && hasRights(user, [right]) ? backToRun(visit, from.run, 'claimed') : refusalOf(user);
}

/** It has the state's name, and none of its actions. */
const waitingAt = memo(
  (held: StateNode): StateNode => ({
    ...held,
    screen: {
      ...state({ title: (model) => ['.waiting.title', { ...model, state: held.name }] }),
      view: 'handrail/waiting',
      layout: held.screen.layout,
    } as StateNode['screen'],
    rights: held.flow?.rights ?? [],
    allowed: new Map(),
    to: new Map(),
    isEnd: false,
    tasks: undefined,
    list: undefined,
    // So that it offers no Back.
    holder: held.holder ?? 'owner',
  }),
);

/** Why a waiting page is shown, for its texts to choose their words by. */
export function standingAt({ seenBy, data }: Run, state: StateNode): 'sent' | 'sent_back' | 'with_owner' | 'other' {
  if (seenBy !== 'staff') return 'sent';
  if (state.holder || postsOf(state).length === 0) return 'other';
  return data.sentBack ? 'sent_back' : 'with_owner';
}

/** What is shown instead of a page that is someone else's to fill in. Gives nothing to the holder. */
export function waitingPage(visit: Visit, position: RunPosition): StateNode | undefined {
  if (isHolder(visit.user, position.run) || isForAll(position)) return undefined;
  if (position.state !== presentState(position.run)) throw backToRun(visit, position.run);
  return waitingAt(position.state);
}
