// Promise 10: after a change in one task or item, the others keep all that still holds, and only the rest reopens.

import { beganOtherwise, beginning, dataOf, outwardsFrom, type Place, refind, withTrail } from '../../runs/places.ts';
import { beginChange, cutAt, isComplete, lastStep } from '../../runs/run.ts';
import { firstStale, type Stale } from '../../runs/stale.ts';
import { stepKey } from '../../sessions/page-token.ts';
import { type Repeater, repeatSteps } from './repeat.ts';

/** Steps that read each other's answers could send each other round for ever. One is then left for the visitor. */
const MOST_TRIES = 5;

/** Gives the changed place again, in a run where every passed step holds. `until` is where a Change is to end. */
export async function settle(repeater: Repeater, changed: Place, until: string): Promise<Place> {
  if (!changed.flow.hasSections) return changed;
  const end = until || (outwardsFrom(changed).find(({ trail }) => trail.change)?.trail.change?.until ?? '');
  let place = await retryStaleSteps(repeater, changed, end);
  // A Change that had to stop at a task list or a list may now get past it.
  for (let inner = place; inner.outer; ) {
    const { outer } = inner;
    const waitsHere = !isComplete(outer.trail) && lastStep(outer.trail).state === inner.section?.hub.id;
    inner = waitsHere ? await repeatSteps(repeater, outer) : outer;
    if (!inner.outer) place = refind(place, dataOf(inner));
  }
  return place;
}

async function retryStaleSteps(repeater: Repeater, changed: Place, until: string): Promise<Place> {
  let place = changed;
  const tries = new Map<string, number>();
  for (let last: Place | undefined; ; ) {
    const chain = outwardsFrom(place);
    const root = chain.at(-1) as Place;
    const stale: Stale | undefined = firstStale(root, last) ?? (last && firstStale(root));
    if (!stale) return place;
    last = stale.place;
    const isAround = chain.some(({ section, items }) => section === stale.place.section && items === stale.place.items);
    const reopened = reopen(stale, isAround ? until : '');
    const key = stepKey(lastStep(reopened.trail).state, reopened.items);
    tries.set(key, (tries.get(key) ?? 0) + 1);
    const isLeftOpen = (tries.get(key) as number) > MOST_TRIES;
    place = refind(
      place,
      dataOf(
        isLeftOpen
          ? withTrail(reopened, { ...reopened.trail, change: undefined })
          : await repeatSteps(repeater, reopened),
      ),
    );
  }
}

function reopen({ place, index }: Stale, until: string): Place {
  const { trail, outer, section } = place;
  const cut = cutAt(beginChange(trail, index, trail.change?.until || until), index);
  const hasNewParams = index === 0 && outer && section && beganOtherwise(place);
  return withTrail(place, hasNewParams ? { ...cut, ...beginning(outer, section) } : cut);
}
