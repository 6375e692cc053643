// After a deploy that changes what a flow waits for, a job goes through its runs and sets their deadlines again.

import { hash } from 'node:crypto';
import { commitTurn, type Occasion, takeTurn } from '../cycle/event.ts';
import { logFailure } from '../cycle/failure.ts';
import type { Runtime } from '../cycle/runtime.ts';
import { bound } from '../database/db.ts';
import { DatabaseError } from '../database/errors.ts';
import { inTransaction } from '../database/transaction.ts';
import { Hold, type JobContext } from '../jobs/kind.ts';
import { orderJob } from '../jobs/order.ts';
import { addJob } from '../jobs/rows.ts';
import { type FlowNode, findFlow, findState, isWait } from '../machine/nodes.ts';
import { isWaiting } from '../runs/stay.ts';

export const REPLAN_JOB = 'handrail:replan';

export interface ReplanOrder {
  flow: string;
  plan: string;
  /** The id of the last run that has been seen to. */
  after: string;
}

const BATCH = 100;
/** During a rolling deploy, older processes go on setting the older deadlines. */
const SECOND_PASS_MS = 60 * 60 * 1000;
const HOLD_SECONDS = 5;
const UNFINISHED = `from handrail.runs where flow = $2 and status in ('open', 'waiting') and coalesce(application = $1, $3)`;

function planOf({ runs, states, renamed }: FlowNode): string {
  const waits = [...states.values()]
    .filter(isWait)
    .map(({ id, holder, events, deadlines }) => [
      id,
      holder,
      [...events.keys()],
      deadlines.map(({ seconds, event }) => [seconds, event.name]),
    ]);
  return hash('sha256', JSON.stringify([runs?.version, [...renamed], waits]), 'base64url');
}

/** At each start. */
export function notePlans({ machine, owner, pool, clock }: Runtime): Promise<void> {
  return inTransaction(pool, async (transaction) => {
    const { db } = transaction;
    await db.run(`select pg_advisory_xact_lock(hashtext('handrail'), hashtext('wait plans'))`);
    const rows = await db.any('select flow, plan from handrail.wait_plans where application = $1', [owner.name]);
    const noted = new Map(rows.map(({ flow, plan }) => [flow, plan]));
    for (const flow of machine.flows.values()) {
      const { name } = flow;
      const plan = planOf(flow);
      if (noted.has(name) ? noted.get(name) === plan : !flow.waits) continue;
      await db.run(
        'insert into handrail.wait_plans values ($1, $2, $3) on conflict (application, flow) do update set plan = $3',
        [owner.name, name, plan],
      );
      const hasRuns = (): Promise<unknown> =>
        db.oneOrNone(`select ${UNFINISHED} limit 1`, [owner.name, name, owner.inherits]);
      if (!noted.has(name) && !(await hasRuns())) continue;
      const input: ReplanOrder = { flow: name, plan, after: '' };
      const times = [0, SECOND_PASS_MS].map((delay) => new Date(clock().getTime() + delay));
      await transaction.query(times.map((dueAt) => addJob(owner, { name: REPLAN_JOB, input, dueAt })));
    }
    await transaction.commit();
  });
}

/** Sees to one batch of runs, and orders the next. */
export async function replan(occasion: Occasion, context: JobContext<ReplanOrder>): Promise<void> {
  const { machine, owner, pool } = occasion.runtime;
  const { input } = context;
  const isLatest = await pool.reader.oneOrNone(
    'select from handrail.wait_plans where application = $1 and flow = $2 and plan = $3',
    bound(owner.name, input.flow, input.plan),
  );
  const flow = findFlow(machine, input.flow);
  if (!isLatest) return;
  if (!flow || planOf(flow) !== input.plan)
    throw new Hold(`It needs a worker with the latest version of the flow "${input.flow}".`, HOLD_SECONDS);

  const runs = await pool.reader.any<{ id: string; state: string; status: string }>(
    `select id, state, status ${UNFINISHED} and id > $4 and expires_at > $5 order by id limit ${BATCH}`,
    bound(owner.name, flow.name, owner.inherits, input.after, occasion.now),
  );
  for (const { id, state, status } of runs) {
    const node = findState(flow, state);
    if (status === 'waiting' || (node && isWait(node))) await replanRun(occasion, id, context.signal);
  }
  if (runs.length === BATCH) await orderJob(context, REPLAN_JOB, { ...input, after: runs.at(-1)?.id });
}

async function replanRun(occasion: Occasion, id: string, signal: AbortSignal): Promise<void> {
  try {
    await takeTurn(occasion, id, (turn) => {
      const { run } = turn;
      const waitsAt = {
        text: 'update handrail.runs set waits_at = $2 where id = $1 and waits_at is distinct from $2',
        values: [id, isWaiting(run) ? run.data.stay?.state : null],
      };
      return commitTurn(turn, { run }, { statements: [waitsAt], afresh: true });
    });
  } catch (error) {
    if (error instanceof DatabaseError || signal.aborted) throw error;
    // One that cannot go on must not hold up the others.
    logFailure(occasion.runtime, occasion.id, error, 'a waiting run does not fit its flow');
  }
}
