import { PARAMETER } from '../../machine/addresses.ts';
import { postsOf, type StateNode } from '../../machine/nodes.ts';
import { isFinished, presentState } from '../../runs/run.ts';
import { isHolder } from '../../runs/stay.ts';
import type { Rendering } from '../rendering.ts';

/** A form that merely has a deadline waits for its visitor. */
const waitsForEvent = (state: StateNode): boolean =>
  [...state.events.values()].some(
    (event) => postsOf(state).length === 0 || !state.deadlines.some((deadline) => deadline.event === event),
  );

/** On the page of a run that waits for an event or for someone else: a link to look again, and the script that does so. */
export function watch(rendering: Rendering): string {
  const { run, state, user, token } = rendering.page;
  // One that is not stored yet cannot change.
  if (!run?.flow.waits || run.reference !== run.id || isFinished(run)) return '';
  const present = presentState(run) as StateNode;
  if (state.id !== present.id || (isHolder(user, run) && !waitsForEvent(present))) return '';
  const { addresses } = rendering.site;
  return rendering.component('watch', {
    address: addresses.ofRun(run),
    // The revision makes an update of the page's zones replace this too, when it must.
    question: addresses.ofFlow(run.flow, `${PARAMETER.watch}=${run.revision}&${PARAMETER.token}=${token}`),
  }).val;
}
