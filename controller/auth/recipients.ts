import { suggest } from '../common/suggest.ts';
import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import { bound } from '../database/db.ts';
import { BUILT_IN_RIGHTS } from '../machine/rights.ts';
import { NAME_OF_USER } from './users.ts';

/**
 * The active users who have been given a right and have an e-mail address, each ready to be a mail's `to`. If there are
 * none, it gives the administrators, who can act in their place.
 *
 * @example
 * for (const to of await passwordAuth.recipients(context, 'leave.approve')) await reminder.send(context, { to });
 */
export async function recipients(context: Context, right: string): Promise<{ name: string; address: string }[]> {
  const known = [...BUILT_IN_RIGHTS, ...(internalsOf(context).runtime.config.auth?.rights ?? [])];
  if (!known.includes(right)) throw new TypeError(`No right "${right}" in auth.rights. ${suggest(right, known)}`);
  return context.db.any(
    `with reachable as (
       select id, ${NAME_OF_USER} as name, email as address, administrator,
         $1::text = 'signed-in' or exists (select from handrail.rights where user_id = users.id and rights.name = $1) as granted
       from handrail.users where active and email <> ''
     )
     select distinct on (lower(address)) name, address from reachable
     where granted or (administrator and not exists (select from reachable where granted))
     order by lower(address), id`,
    bound(right),
  );
}
