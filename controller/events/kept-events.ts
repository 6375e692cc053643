import { typed } from '../common/typed.ts';
import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import type { Runtime } from '../cycle/runtime.ts';
import { bound } from '../database/db.ts';
import { form } from '../forms/form.ts';
import { type AnyAction, action } from '../machine/action.ts';
import type { Flow, Rights } from '../machine/declarations.ts';
import { field } from '../machine/field.ts';
import { outcome } from '../machine/results.ts';
import { state } from '../machine/state.ts';
import { tryToDeliver } from './deliver.ts';

const PAGE_SIZE = 25;
const LONGEST_INPUT = 2000;
/** An event that is pending for longer than this has no worker, or has a job that never ends. */
const PATIENCE_MS = 60_000;
const OPEN = 'application = $1 and expires_at is null';

const runtimeOf = (context: Context): Runtime => internalsOf(context).runtime as Runtime;

const list = state({
  view: 'handrail/kept-events',
  params: typed<{ page?: number }>(),
  async load(context) {
    const { db, now, params } = context;
    const kept = `from handrail.events where ${OPEN} and (status <> 'pending' or reason is not null or received_at < $2)`;
    const values = [runtimeOf(context).owner.name, new Date(now.getTime() - PATIENCE_MS)];
    const { count } = await db.one<{ count: number }>(`select count(*) ${kept}`, values);
    const pages = Math.ceil(count / PAGE_SIZE);
    const number = Math.max(Math.min(params.page ?? 1, pages), 1);
    const events = await db.any(
      `select id, name, webhook, given_id as "givenId", stay is not null as "isDeadline", reference, status, reason,
         received_at as "receivedAt", nullif(left(input::text, ${LONGEST_INPUT}), '{}') as input,
         length(input::text) > ${LONGEST_INPUT} as "isCut"
       ${kept} order by id desc limit ${PAGE_SIZE} offset $3`,
      [...values, (number - 1) * PAGE_SIZE],
    );
    return { count, events, paging: { number, pages } };
  },
});

const oneEvent = form({ event: field.integer({ min: 1, max: Number.MAX_SAFE_INTEGER }) });
const GONE = outcome('done', { warning: '.gone' });

const retry = action({
  form: oneEvent,
  async run(context) {
    const { db, now, input } = context;
    const runtime = runtimeOf(context);
    const found = await db.run(
      `with retried as (update handrail.events set status = 'pending' where ${OPEN} and id = $2 returning id)
       select handrail.order_delivery($1, id, $3) from retried`,
      bound(runtime.owner.name, input.event, now),
    );
    if (!found) return GONE;
    // Without waiting for its job, so that the next page shows what came of it.
    context.afterCommit(() => tryToDeliver({ runtime, now, id: `event ${input.event}` }, input.event));
    return outcome('done', { notice: '.retried' });
  },
});

const dismiss = action({
  form: oneEvent,
  async run(context) {
    const { db, now, input, user } = context;
    const { owner, limits, audit } = runtimeOf(context);
    const event = await db.oneOrNone(
      `update handrail.events set status = 'dismissed', expires_at = $3 where ${OPEN} and id = $2
       returning name as event, webhook, given_id as id, reference`,
      bound(owner.name, input.event, new Date(now.getTime() + limits.eventSeconds * 1000)),
    );
    if (!event) return GONE;
    // It may have been a payment, so the log says who decided that.
    context.afterCommit(() => audit('event dismissed', { ...event, user: user?.name, userId: user?.id }));
    return outcome('done', { notice: '.dismissed' });
  },
});

/**
 * A flow that lists the events that no run has taken, with retry and dismiss.
 *
 * @example
 * flows: { events: keptEvents({ right: 'payments.manage' }) },
 */
export function keptEvents({ right = 'administrator' }: { right?: Rights } = {}): Flow<'get:init'> {
  // biome-ignore format: the machine reads as a table
  return {
    kind: 'flow',
    right,
    stockTexts: ['handrail.events'],
    entry: ['get:init'],
    actions: {
      'get:init':     { form: form({ page: field.integer({ optional: true, min: 1 }) }), to: 'list' },
      'post:retry':   { run: retry as AnyAction,   to: 'list' },
      'post:dismiss': { run: dismiss as AnyAction, to: 'list' },
    },
    states: { list: { show: list, allow: ['post:retry', 'post:dismiss'] } },
  };
}
