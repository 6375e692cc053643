// A waiting run is never swept, so one that cannot go on stays for good.

import type { Finding } from '../common/finding.ts';
import type { Config } from '../machine/config.ts';
import { isWait, type StateNode } from '../machine/nodes.ts';
import { movesRun, reachableFrom, reopens, transitionsFrom } from './reach.ts';

function* unfiredEvents({ webhooks }: Config, states: readonly StateNode[]): Generator<Finding> {
  const timed = new Set(states.flatMap(({ deadlines }) => deadlines.map(({ event }) => event)));
  // A malformed webhook has a finding of its own, and does not keep the machine from being checked.
  const hooked = new Set(Object.values(webhooks ?? {}).flatMap((webhook) => webhook?.fires));
  for (const event of new Set(states.flatMap(({ events }) => [...events.values()]))) {
    if (event.firedByCode || timed.has(event) || hooked.has(event.name)) continue;
    yield {
      id: 'unfired-event',
      path: event.path,
      problem: `nothing fires "${event.name}"`,
      hint: `Name it in a state's "after" or a webhook's "fires". If your code calls fire(), give it "firedByCode: true".`,
    };
  }
}

/** A run that is sent back comes to the same wait again, so that alone is no way out. */
function* endlessWaits(states: readonly StateNode[]): Generator<Finding> {
  const isOut = (state: StateNode): boolean =>
    state.isEnd ||
    !isWait(state) ||
    transitionsFrom(state).some((transition) => movesRun(transition) && transition.to.kind === 'action');
  for (const state of states.filter(isWait)) {
    if ([...reachableFrom([state], (transition) => movesRun(transition) && !reopens(transition))].some(isOut)) continue;
    yield {
      id: 'endless-wait',
      path: state.path,
      problem: `a run that waits at "${state.id}" has no way out`,
      hint: 'Lead one of its actions or events to a state that does not wait, or give it a deadline with "after".',
    };
  }
}

export function* checkWaits(config: Config, reachable: ReadonlySet<StateNode>): Generator<Finding> {
  yield* unfiredEvents(config, [...reachable]);
  yield* endlessWaits([...reachable]);
}
