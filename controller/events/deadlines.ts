import { isDeepStrictEqual } from 'node:util';
import { commitTurn, type Occasion, runEvent, type Turn, takeTurn } from '../cycle/event.ts';
import { RefusedEvent } from '../cycle/event-input.ts';
import { type DeadlineOrder, nextDeadline } from '../cycle/steps/waits.ts';
import type { ActionNode } from '../machine/nodes.ts';
import { referenceOf } from '../runs/current-run.ts';
import { deliverEarlier } from './deliver.ts';
import { identityOf, reasonOf } from './rows.ts';

/**
 * Fires a deadline once. One that is refused, or fails its last try, is kept as an event, and counts as fired so that
 * the run's next deadline still comes.
 */
export async function fireDeadline(
  occasion: Occasion,
  order: DeadlineOrder,
  dueAt: Date,
  isLastTry: boolean,
): Promise<void> {
  const { owner, log } = occasion.runtime;
  const identity = identityOf(owner.name, 'deadline', order.run, order.stay, order.fired, order.event);
  const reference = referenceOf(order.run);
  await deliverEarlier(occasion, reference, dueAt);
  try {
    await ifStillNext(occasion, order, async (turn, event) =>
      commitTurn(turn, await runEvent(turn, event, identity, {}), { afresh: true }),
    );
  } catch (error) {
    const status = error instanceof RefusedEvent ? 'refused' : 'failed';
    if (status === 'failed' && !isLastTry) throw error;
    const keep = {
      text: `insert into handrail.events (application, identity, name, reference, stay, input, status, reason, received_at)
        values ($1, $2, $3, $4, $5, '{}', $6, $7, $8)`,
      values: [owner.name, identity, order.event, reference, order.stay, status, reasonOf(error), dueAt],
    };
    // Even if the job has been abandoned, as it is when the module hangs.
    await ifStillNext({ ...occasion, abandoned: undefined }, order, (turn) =>
      commitTurn(turn, { run: turn.run }, { statements: [keep], afresh: true }),
    );
    log.warn({ event: order.event, status }, 'an event was kept');
  }
}

/** Gives `work` the run with the deadline noted as fired. */
function ifStillNext(
  occasion: Occasion,
  order: DeadlineOrder,
  work: (turn: Turn, event: ActionNode) => Promise<void>,
): Promise<void> {
  return takeTurn(occasion, order.run, async (turn) => {
    const { row, run } = turn;
    const { number, fired = [] } = row.data.stay ?? {};
    if (number !== order.stay || fired.length !== order.fired) return;
    const next = nextDeadline(run);
    // A deploy has changed what comes next.
    if (!next || !isDeepStrictEqual(next.order, order)) return commitTurn(turn, { run }, { afresh: true });
    const stay = run.data.stay && { ...run.data.stay, fired: [...fired, order.event] };
    return work({ ...turn, run: { ...run, data: { ...run.data, stay } } }, next.event);
  });
}
