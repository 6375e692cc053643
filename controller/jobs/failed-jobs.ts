import { typed } from '../common/typed.ts';
import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import { bound } from '../database/db.ts';
import { form } from '../forms/form.ts';
import { type AnyAction, action } from '../machine/action.ts';
import type { Flow, Rights } from '../machine/declarations.ts';
import { field } from '../machine/field.ts';
import { outcome } from '../machine/results.ts';
import { state } from '../machine/state.ts';
import { WAITING_NAMES } from './upkeep.ts';

const PAGE_SIZE = 25;
const LONGEST_INPUT = 300;
const RETRY = `update handrail.jobs set status = 'waiting', due_at = $2, failures = 0, interruptions = 0, expires_at = null
  where application = $1 and status = 'failed'`;

interface Failed {
  id: string;
  name: string;
  input: object;
  error: string;
  failedAt: Date;
}

const applicationOf = (context: Context): string => internalsOf(context).runtime.owner.name;
const knownNames = (context: Context): string[] => [...internalsOf(context).runtime.jobKinds.keys()];

function describe(context: Context, { name, input }: Failed): string {
  const kind = internalsOf(context).runtime.jobKinds.get(name);
  // Only its own kind knows which parts of an input may be shown.
  if (!kind) return '';
  const text = kind.describe?.(input as never) ?? JSON.stringify(input).replace(/^\{\}$/, '');
  return text.length > LONGEST_INPUT ? `${text.slice(0, LONGEST_INPUT).toWellFormed()}…` : text;
}

async function loadFailed(context: Context, page = 1): Promise<object> {
  const failed = `from handrail.jobs where application = $1 and status = 'failed'`;
  const { count } = await context.db.one<{ count: number }>(`select count(*) ${failed}`, [applicationOf(context)]);
  const pages = Math.ceil(count / PAGE_SIZE);
  const number = Math.max(1, Math.min(page, pages));
  const rows = await context.db.any<Failed>(
    `select id::text, name, input, error, due_at as "failedAt" ${failed} order by due_at desc, jobs.id desc limit $2 offset $3`,
    [applicationOf(context), PAGE_SIZE, (number - 1) * PAGE_SIZE],
  );
  return {
    count,
    paging: { number, pages },
    failed: rows.map((row) => ({ ...row, input: describe(context, row) })),
  };
}

const list = state({
  view: 'handrail/failed-jobs',
  params: typed<{ page?: number }>(),
  load: async (context) => ({
    ...(await loadFailed(context, context.params.page)),
    held: await context.db.any(
      `select name, error as reason, count(*) from handrail.jobs where application = $1 and status = 'held'
       group by name, error order by name, error limit $2`,
      [applicationOf(context), PAGE_SIZE],
    ),
    unknown: await context.db.any(
      `${WAITING_NAMES}, unknown as (
         select name, due_at from names, lateral (
           select due_at from handrail.jobs j where application = $1 and j.name = names.name and status in ('waiting', 'held')) waiting
         where name <> all ($2::text[])
         union all select name, due_at from handrail.jobs where application = $1 and status = 'suspect' and name <> all ($2::text[]))
       select name, count(*), min(due_at) as "dueAt" from unknown group by name order by name`,
      [applicationOf(context), knownNames(context)],
    ),
  }),
});

const oneJob = form({ job: field.integer({ min: 1, max: Number.MAX_SAFE_INTEGER }) });

const reporting = (notice: string, count: number): ReturnType<typeof outcome<'done'>> =>
  outcome('done', count > 0 ? { notice: [notice, { count }] } : { warning: '.gone' });

const retry = action({
  form: oneJob,
  run: async (context) =>
    reporting(
      '.retried',
      await context.db.run(`${RETRY} and id = $3`, bound(applicationOf(context), context.now, context.input.job)),
    ),
});

const retryAll = action({
  run: async (context) =>
    reporting('.retried', await context.db.run(RETRY, bound(applicationOf(context), context.now))),
});

const discard = action({
  form: oneJob,
  async run(context) {
    const gone = await context.db.any<{ name: string }>(
      `delete from handrail.jobs where application = $1 and status = 'failed' and id = $2 returning name`,
      [applicationOf(context), context.input.job],
    );
    return discarded(context, gone[0]?.name, gone.length);
  },
});

const discardUnknown = action({
  form: form({ name: field.hidden() }),
  async run(context) {
    const count = await context.db.run(
      `delete from handrail.jobs
       where application = $1 and name = $2 and name <> all ($3::text[]) and status in ('waiting', 'held', 'suspect')`,
      [applicationOf(context), context.input.name, knownNames(context)],
    );
    return discarded(context, context.input.name, count);
  },
});

/** Work that was ordered will now never be done, so the log says who decided that. */
function discarded(
  context: Context & { afterCommit(effect: () => unknown): void },
  job: string | undefined,
  count: number,
): ReturnType<typeof reporting> {
  const details = { user: context.user?.name, userId: context.user?.id, job, count };
  if (count > 0) context.afterCommit(() => internalsOf(context).runtime.audit('jobs discarded', details));
  return reporting('.discarded', count);
}

/**
 * A flow that lists the jobs that have failed for good, with retry and discard, and those that cannot run here.
 *
 * @example
 * flows: { jobs: failedJobs({ right: 'jobs.manage' }) },
 */
export function failedJobs({ right = 'administrator' }: { right?: Rights } = {}): Flow<'get:init'> {
  const paged = form({ page: field.integer({ optional: true, min: 1 }) });
  // biome-ignore format: the machine reads as a table
  return {
    kind: 'flow',
    right,
    stockTexts: ['handrail.jobs'],
    entry: ['get:init'],
    actions: {
      'get:init':             { form: paged,                      to: 'list' },
      'post:retry':           { run: retry as AnyAction,          to: 'list' },
      'post:retry-all':       { run: retryAll as AnyAction,       to: 'list' },
      'post:discard':         { run: discard as AnyAction,        to: 'list' },
      'post:discard-unknown': { run: discardUnknown as AnyAction, to: 'list' },
    },
    states: {
      list: { show: list, allow: ['post:retry', 'post:retry-all', 'post:discard', 'post:discard-unknown'] },
    },
  };
}
