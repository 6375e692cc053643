// Finding the runs that wait for a user. Each held state has a range of its own in one index, oldest first.

import type { Context } from '../context/context.ts';
import { bound } from '../database/db.ts';
import { currentId, type FlowNode, findFlow, findState, type StateNode } from '../machine/nodes.ts';
import { hasRights } from '../machine/rights.ts';
import type { Claim, RunData } from '../runs/run.ts';
import { mayOversee } from '../runs/stay.ts';
import { runtimeOf } from './runtime.ts';

export const PAGE_SIZE = 25;
/** Counting stops here. */
export const MOST_COUNTED = 1000;

/** A run of a flow that waits. */
export interface Case {
  id: string;
  reference: string;
  flow: string;
  state: string;
  status: string;
  since: Date;
  claim: Claim | null;
  data: RunData;
}

const COLUMNS = 'id, reference, flow, state, status, since, claim, data';

const mayDecide = ({ user }: Context, state: StateNode | undefined): boolean =>
  state?.holder !== undefined && hasRights(user, [state.holder, ...state.rights]);

export const flowOf = (context: Context, found: Case): FlowNode | undefined =>
  findFlow(runtimeOf(context).machine, found.flow);

export function waitsForUser(context: Context, found: Case): boolean {
  const flow = flowOf(context, found);
  return found.status === 'waiting' && mayDecide(context, flow && findState(flow, found.state));
}

/** A reference, or the start of one, however it was read out or typed. */
export function toReference(typed: string): string {
  const symbols = typed
    .normalize('NFKC')
    .toUpperCase()
    .replace(/[\s\p{Pd}\p{Cf}]/gu, '');
  return symbols
    .replace(/[IL]/g, '1')
    .replaceAll('O', '0')
    .replace(/(.{4})(?=.)/gu, '$1-');
}

/** The run with this reference, if the user may see it as one of its holders, now or before. */
export async function findCase(context: Context, reference: string, lock = false): Promise<Case | undefined> {
  const found = await context.db.oneOrNone<Case>(
    `select ${COLUMNS} from handrail.runs where reference = $1 and application = $2 and expires_at > $3 ${lock ? 'for update' : ''}`,
    bound(toReference(reference), runtimeOf(context).owner.name, context.now),
  );
  const flow = found?.data && flowOf(context, found);
  return flow && (waitsForUser(context, found) || mayOversee(context.user, flow, found.data)) ? found : undefined;
}

/** The held states that are the user's, under each id that a run may have stored for them. */
function placesOf(context: Context): { flow: string; state: string }[] {
  return [...runtimeOf(context).machine.flows.values()].flatMap((flow) => {
    const held = [...flow.states.values()].filter((state) => mayDecide(context, state)).map(({ id }) => id);
    const former = [...flow.renamed].flatMap(([old, present]) =>
      held.filter((id) => id.startsWith(present)).map((id) => old + id.slice(present.length)),
    );
    const ids = new Set([...held, ...former.filter((id) => held.includes(currentId(flow, id)))]);
    return [...ids].map((state) => ({ flow: flow.name, state }));
  });
}

export interface Wanted {
  /** The start of a reference. */
  q?: string | undefined;
  /** Only those that the user has claimed. */
  mine?: boolean | undefined;
  /** The `previous` or `next` of another page. */
  page?: string | undefined;
}

export interface Waiting {
  cases: Case[];
  count: number;
  previous?: string | undefined;
  next?: string | undefined;
}

type Ranked = Case & { position: string };

/** A page begins after, or ends before, a time in microseconds and a reference. So none is skipped as others are decided. */
const POSITION = /^(after|before)\.(\d{1,17})\.([\dA-Z-]+)$/;

export async function listWaiting(context: Context, { q = '', mine, page = '' }: Wanted): Promise<Waiting> {
  const { db, user } = context;
  const places = placesOf(context);
  if (places.length === 0) return { cases: [], count: 0 };
  const [, side, microseconds, reference] = POSITION.exec(page) ?? [];
  const values = {
    application: runtimeOf(context).owner.name,
    q: toReference(q),
    user: user?.id,
    microseconds,
    reference,
  };
  const inEachPlace = (columns: string, rest: string): string =>
    places
      .map(
        (_, index) => `(select ${columns} from handrail.runs
          where application = $(application) and flow = $(flow${index}) and waits_at = $(state${index})
          ${values.q ? `and reference >= $(q) and reference < $(q) || '~'` : ''}
          ${mine ? `and claim is not null and claim ->> 'id' = $(user)` : ''} ${rest})`,
      )
      .join(' union all ');
  const all = Object.assign(
    values,
    ...places.map(({ flow, state }, index) => ({ [`flow${index}`]: flow, [`state${index}`]: state })),
  );

  const isBackwards = side === 'before';
  const order = `order by ${isBackwards ? 'since desc, reference desc' : 'since, reference'} limit ${PAGE_SIZE + 1}`;
  const edge = `(timestamptz 'epoch' + ($(microseconds) || ' microseconds')::interval, $(reference))`;
  const beyond = side ? `and (since, reference) ${isBackwards ? '<' : '>'} ${edge}` : '';
  const found = await db.any<Ranked>(
    `select *, (extract(epoch from since) * 1000000)::bigint || '.' || reference as position
     from (${inEachPlace(COLUMNS, `${beyond} ${order}`)}) waiting ${order}`,
    all,
  );
  const hasMore = found.length > PAGE_SIZE;
  // The page has emptied, or going back has reached the start.
  if (side && (isBackwards ? !hasMore : found.length === 0)) return listWaiting(context, { q, mine });

  const cases = found.slice(0, PAGE_SIZE);
  if (isBackwards) cases.reverse();
  const counted = inEachPlace('1', `order by since, reference limit ${MOST_COUNTED + 1}`);
  const { count } =
    side || hasMore
      ? await db.one<{ count: number }>(`select count(*) from (${counted}) waiting`, all)
      : { count: cases.length };
  return {
    cases,
    count,
    previous: side && `before.${cases[0]?.position}`,
    next: hasMore ? `after.${cases.at(-1)?.position}` : undefined,
  };
}
