// A run's history, from the journal.

import { areStored, NAME_OF_USER } from '../auth/users.ts';
import type { Context, User } from '../context/context.ts';
import { bound } from '../database/db.ts';
import { formatLocaleOf, humanise, type Translator } from '../i18n/translator.ts';
import { bareName } from '../machine/addresses.ts';
import { type FlowNode, findState, isWait, postsOf, type StateNode } from '../machine/nodes.ts';
import { runtimeOf } from './runtime.ts';
import type { Case } from './waiting.ts';

const PAGE_SIZE = 100;

/** In the journal, where no action of a flow can have such a name. */
const STOCK = 'handrail:';

interface Entry {
  id: number;
  from_state: string;
  action: string;
  to_state: string | null;
  user_id: string | null;
  user_name: string | null;
  at: Date;
}

export function recordClaim(context: Context, { id, flow, state }: Case, what: 'claim' | 'release'): Promise<number> {
  const { db, now } = context;
  const user = context.user as User;
  return db.run(
    `insert into handrail.journal (flow, run, from_state, action, to_state, user_id, user_name, at, application)
     values ($1, $2, $3, $4, $3, $5, $6, $7, $8)`,
    bound(flow, id, state, STOCK + what, user.id, user.name, now, runtimeOf(context).owner.name),
  );
}

/** The names that the journal lacks. The framework's own users are named even when they are no longer active. */
async function namesIn(context: Context, entries: readonly Entry[]): Promise<Map<string, string | undefined>> {
  const { db, services } = context;
  const users = runtimeOf(context).config.auth?.users;
  const nameOf = async (id: string): Promise<string | undefined> => {
    const sql = `select ${NAME_OF_USER} as name from handrail.users where id = $1`;
    const isStored = areStored(users) && /^\d{1,9}$/.test(id);
    return (await (isStored ? db.oneOrNone<{ name: string }>(sql, bound(id)) : users?.find(id, { db, services })))
      ?.name;
  };
  const names = new Map<string, string | undefined>();
  for (const { user_id: id, user_name } of entries)
    if (id && !user_name && !names.has(id)) names.set(id, await nameOf(id));
  return names;
}

/** The first entry, those into and out of a wait or the flow, and the final actions. */
const MILESTONE = `(id = (select min(id) from handrail.journal where run = $(run))
  or to_state is null or user_name is not null or starts_with(action, 'event:')
  or array[from_state, to_state] && $(waits)::text[] or from_state || ' ' || action = any ($(finals)::text[]))`;

function milestonesOf(flow: FlowNode): { waits: string[]; finals: string[] } {
  const states = [...flow.states.values()];
  return {
    waits: states.filter(isWait).map(({ id }) => id),
    finals: states.flatMap((state) =>
      postsOf(state).flatMap(({ name, final }) => (final.size > 0 ? `${state.id} ${name}` : [])),
    ),
  };
}

/** Without `all`, it leaves out the owner's way through the form, in which the decisions would drown. */
export async function readHistory(
  context: Context,
  run: string,
  flow: FlowNode,
  { page = 1, all }: { page?: number | undefined; all: boolean },
): Promise<object> {
  const { db, t } = context;
  const wanted = all ? 'true' : MILESTONE;
  const values = { run, ...milestonesOf(flow) };
  const { count, total } = await db.one<{ count: number; total: number }>(
    `select count(*) filter (where ${wanted}), count(*) as total from handrail.journal where run = $(run)`,
    values,
  );
  const pages = Math.ceil(count / PAGE_SIZE);
  const number = Math.max(1, Math.min(page, pages));
  const entries = await db.any<Entry>(
    `select id, from_state, action, to_state, user_id, user_name, at from handrail.journal
     where run = $(run) and ${wanted} order by id limit ${PAGE_SIZE} offset $(offset)`,
    { ...values, offset: (number - 1) * PAGE_SIZE },
  );
  const names = await namesIn(context, entries);
  const translator = (runtimeOf(context).translators.get(context.locale) as Translator).withFormats(
    formatLocaleOf(context),
  );

  const whatOf = ({ action }: Entry, from: StateNode | undefined): string =>
    action.startsWith(STOCK)
      ? t(`handrail.worklist.entries.${bareName(action)}`)
      : (translator.findIn((from ?? flow).messageScopes, `actions.${action}`) ?? humanise(bareName(action)));
  const whoOf = ({ action, user_id: id, user_name }: Entry, from: StateNode | undefined): string => {
    if (action.startsWith('event:')) return t('handrail.worklist.by.event');
    const unnamed = id ? 'user' : from?.holder ? 'erased' : 'owner';
    return user_name ?? names.get(id ?? '') ?? t([`handrail.worklist.by.${unnamed}`, { id }]);
  };
  return {
    paging: { number, pages },
    leftOut: total - count,
    entries: entries.map((entry) => {
      const { id, at, action, from_state, to_state } = entry;
      const from = findState(flow, from_state);
      return { id, at, action, from: from_state, to: to_state, what: whatOf(entry, from), who: whoOf(entry, from) };
    }),
  };
}
