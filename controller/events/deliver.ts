// Takes a stored event to its run. Any number of callers may try at once: the first to get the run's lock delivers it.

import { commitTurn, type Occasion, runEvent, type Turn, takeTurn } from '../cycle/event.ts';
import { RefusedEvent } from '../cycle/event-input.ts';
import { logFailure } from '../cycle/failure.ts';
import { isOver } from '../cycle/steps/waits.ts';
import { bound } from '../database/db.ts';
import type { Transaction } from '../database/transaction.ts';
import { findState, isWait, type StateNode } from '../machine/nodes.ts';
import { presentState, type Run } from '../runs/run.ts';
import { type EventStatus, type KeptAs, markDelivered, markEvent, reasonOf } from './rows.ts';

interface Stored {
  id: number;
  identity: string;
  name: string;
  reference: string | null;
  stay: number | null;
  input: unknown;
  status: EventStatus;
  /** The id of the run that has its reference. */
  run: string | null;
}

/** Gives what became of it, or nothing if it has been erased. If it throws, the event stays pending, unless `isLastTry`. */
export async function deliver(occasion: Occasion, id: number, isLastTry = false): Promise<EventStatus | undefined> {
  const { runtime, now } = occasion;
  let hasTried = false;
  for (;;) {
    const event = await runtime.pool.reader.oneOrNone<Stored>(
      `select id, identity, name, reference, stay, input, status, handrail.run_named(application, reference, $2) as run
       from handrail.events where id = $1`,
      bound(id, now),
    );
    if (event?.status !== 'pending') {
      if (hasTried && event && event.status !== 'delivered')
        runtime.log.warn({ event: event.name, id, status: event.status }, 'an event was kept');
      return event?.status;
    }
    hasTried = true;
    // Once more if its run has come or gone meanwhile.
    await (event.run ? deliverOrKeep(occasion, event, event.run, isLastTry) : keepIfNoRun(occasion, event));
  }
}

/** For a caller that has no use for the failure, since the event's job will try again. */
export function tryToDeliver(occasion: Occasion, id: number): Promise<EventStatus | undefined> {
  return deliver(occasion, id).catch((error: unknown) => {
    logFailure(occasion.runtime, occasion.id, error, 'an event failed, and will be tried again');
    return 'pending';
  });
}

/** The oldest of a run's pending events that meets a condition on `$4`, after the one with the id `$3`. */
const oldestPending = (condition: string): string =>
  `select id from handrail.events where application = $1 and reference = $2 and status = 'pending' and id > $3 and ${condition}
   order by id limit 1`;

/**
 * Jobs run side by side, so whatever is next for a run first gives a try to the events that came before it: before
 * another event, those that have had none, and before a deadline, all that came in time.
 */
export async function deliverEarlier(occasion: Occasion, reference: string, than: number | Date): Promise<void> {
  const { pool, owner } = occasion.runtime;
  const sql = oldestPending(than instanceof Date ? 'received_at <= $4' : 'id < $4 and reason is null');
  for (let last = 0; ; ) {
    const event = await pool.reader.oneOrNone<{ id: number }>(sql, bound(owner.name, reference, last, than));
    if (!event) return;
    await tryToDeliver(occasion, event.id);
    last = event.id;
  }
}

async function keepIfNoRun({ runtime, now }: Occasion, { id, reference }: Stored): Promise<void> {
  const sql = 'select handrail.keep_if_no_run($1, $2, $3, $4)';
  await runtime.pool.writer.run(sql, bound(id, runtime.owner.name, reference, now));
}

async function deliverOrKeep(occasion: Occasion, event: Stored, run: string, isLastTry: boolean): Promise<void> {
  try {
    await deliverEarlier(occasion, event.reference as string, event.id);
    await takeTurn(occasion, run, (turn) => deliverIn(turn, event));
  } catch (error) {
    const isRefused = error instanceof RefusedEvent;
    const status = isRefused ? 'refused' : isLastTry ? 'failed' : 'pending';
    const marking = occasion.runtime.pool.execute(markEvent(event.id, status, reasonOf(error)));
    if (isRefused) return void (await marking);
    // The first failure is the one to report.
    await marking.catch(() => {});
    throw error;
  }
}

async function deliverIn(turn: Turn, stored: Stored): Promise<void> {
  const { runtime, request, change, run } = turn;
  const { id, identity, input } = stored;
  // After the run's lock, as in a commit that wakes events.
  const { rowCount } = await (change.transaction as Transaction).query([
    { text: `select from handrail.events where id = $1 and status = 'pending' for update`, values: [id] },
  ]);
  if (!rowCount) return;
  const name = stored.name.toLowerCase();
  const isOfAnotherStay = stored.stay !== null && stored.stay !== run.data.stay?.number;
  const event = isOfAnotherStay ? undefined : presentState(run)?.events.get(name);
  if (!event)
    return commitTurn(turn, { run }, { statements: [markEvent(id, isOfAnotherStay ? 'late' : timingOf(run, name))] });
  const expires = new Date(request.now.getTime() + runtime.limits.eventSeconds * 1000);
  await commitTurn(turn, await runEvent(turn, event, identity, input), { statements: [markDelivered(id, expires)] });
}

/** Of an event that the run's present state does not allow. */
function timingOf(run: Run, name: string): KeptAs {
  const { flow, data } = run;
  if (![...flow.states.values()].some(({ events }) => events.has(name)))
    throw new RefusedEvent(`No state of the flow "${flow.name}" allows "${name}".`);
  if (isOver(run)) return 'late';
  const allows = (id: string): boolean => findState(flow, id)?.events.has(name) ?? false;
  // An owner who has only gone back to an earlier step will come to wait for it again.
  const hasMovedOn =
    data.path.some(({ state }) => allows(state)) || data.sentBack || isWait(presentState(run) as StateNode);
  return hasMovedOn && data.waited?.some(allows) ? 'late' : 'early';
}
