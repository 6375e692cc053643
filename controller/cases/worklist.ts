import type { Context, User } from '../context/context.ts';
import { bound } from '../database/db.ts';
import { form } from '../forms/form.ts';
import { type AnyAction, action } from '../machine/action.ts';
import type { Flow, Rights } from '../machine/declarations.ts';
import { field } from '../machine/field.ts';
import type { FlowNode } from '../machine/nodes.ts';
import { type Outcome, outcome, redirect } from '../machine/results.ts';
import { state } from '../machine/state.ts';
import { describeRun } from '../runs/describe.ts';
import type { Claim } from '../runs/run.ts';
import { readHistory, recordClaim } from './history.ts';
import { runtimeOf } from './runtime.ts';
import { type Case, findCase, flowOf, listWaiting, MOST_COUNTED, waitsForUser } from './waiting.ts';

const search = form({
  q: field.text({ optional: true, maxLength: 100 }),
  mine: field.boolean(),
  page: field.hidden({ optional: true }),
});

const reference = field.hidden({ maxLength: 100 });
/** Counts the run's entries into a state, so that it tells whether the run is still where a page showed it. */
const stay = field.hidden();

const mayRelease = ({ user }: Context, claim: Claim): boolean => claim.id === user?.id || Boolean(user?.administrator);

/** What a page shows of a run. */
async function toShown(context: Context, found: Case): Promise<object> {
  const { data, claim, ...shown } = found;
  const isWaiting = waitsForUser(context, found);
  return {
    ...shown,
    about: await describeRun(context, found.flow, data),
    stay: data.stay?.number,
    claim,
    isMine: claim?.id === context.user?.id,
    mayClaim: isWaiting && !claim,
    mayRelease: isWaiting && claim !== null && mayRelease(context, claim),
  };
}

const list = state({
  view: 'handrail/worklist/list',
  params: search,
  async load(context) {
    const { q, mine } = context.params;
    const { cases, count, ...paging } = await listWaiting(context, context.params);
    // A whole reference also finds a run that has moved on, for its history.
    const earlier = q && !mine && count === 0 && (await findCase(context, q));
    const rows = [];
    for (const found of earlier ? [earlier] : cases) rows.push(await toShown(context, found));
    return { rows, paging, count: Math.min(count, MOST_COUNTED), hasMore: count > MOST_COUNTED };
  },
});

const GONE = outcome('gone', { warning: 'handrail.worklist.gone' });

const historyForm = form({ reference, all: field.boolean(), page: field.integer({ optional: true, min: 1 }) });

const history = state({
  view: 'handrail/worklist/history',
  params: historyForm,
  outcomes: ['gone'],
  async load(context) {
    const found = await findCase(context, context.params.reference);
    if (!found) return GONE;
    const entries = await readHistory(context, found.id, flowOf(context, found) as FlowNode, context.params);
    return { ...entries, reference: found.reference, run: await toShown(context, found) };
  },
  title: (model) => ['.history-of', { reference: model.reference }],
});

const open = action({
  form: form({ reference }),
  outcomes: ['gone'],
  async run(context) {
    const found = await findCase(context, context.input.reference);
    const flow = found && flowOf(context, found);
    return flow ? redirect(runtimeOf(context).addresses.ofRun({ flow, reference: found.id })) : GONE;
  },
});

/** The run under its lock, if it still waits for this user just as the page showed it. */
async function lockWaiting(context: Context, shown: { reference: string; stay: string }): Promise<Case | undefined> {
  const found = await findCase(context, shown.reference, true);
  return found && waitsForUser(context, found) && String(found.data.stay?.number) === shown.stay ? found : undefined;
}

async function setClaim(context: Context, found: Case, claim: Claim | undefined): Promise<void> {
  const sql = 'update handrail.runs set claim = $2 where id = $1';
  await context.db.run(sql, bound(found.id, claim && JSON.stringify(claim)));
  await recordClaim(context, found, claim ? 'claim' : 'release');
}

const telling = (
  kind: 'notice' | 'warning',
  key: string,
  values: { reference: string; name?: string },
): Outcome<'done'> => outcome('done', { [kind]: [`handrail.worklist.${key}`, values] });

const claim = action({
  form: form({ reference, stay }),
  async run(context) {
    const { id, name } = context.user as User;
    const about = { reference: context.input.reference };
    const found = await lockWaiting(context, context.input);
    if (!found) return telling('warning', 'moved-on', about);
    if (found.claim && found.claim.id !== id) return telling('warning', 'taken', { ...about, name: found.claim.name });
    if (!found.claim) await setClaim(context, found, { id, name });
    return telling('notice', 'claimed', about);
  },
});

const release = action({
  form: form({ reference, stay, claimant: field.hidden() }),
  async run(context) {
    const about = { reference: context.input.reference };
    const found = await lockWaiting(context, context.input);
    if (!found) return telling('warning', 'moved-on', about);
    if (found.claim && (found.claim.id !== context.input.claimant || !mayRelease(context, found.claim)))
      return telling('warning', 'taken', { ...about, name: found.claim.name });
    if (found.claim) await setClaim(context, found, undefined);
    return telling('notice', 'released', about);
  },
});

/**
 * A flow that lists the runs that wait for its user, oldest first, with claim, release and each run's history.
 *
 * @example
 * flows: { work: worklist({ right: 'licences.assess' }) },
 */
export function worklist({
  right = 'signed-in',
}: {
  right?: Rights;
} = {}): Flow<'get:init' | 'get:open' | 'get:history'> {
  // biome-ignore format: the machine reads as a table
  return {
    kind: 'flow',
    right,
    stockTexts: ['handrail.worklist'],
    entry: ['get:init', 'get:open', 'get:history'],
    actions: {
      'get:init':     { form: search,              to: 'list' },
      'get:open':     { run: open as AnyAction,    to: { gone: 'list' } },
      'get:history':  { form: historyForm,         to: 'history' },
      'post:claim':   { run: claim as AnyAction,   to: 'list' },
      'post:release': { run: release as AnyAction, to: 'list' },
    },
    states: {
      list:    { show: list,    allow: ['post:claim', 'post:release'] },
      history: { show: history, to: { gone: 'list' } },
    },
  };
}
