// Bearer tokens for the API. Only a hash is stored, and only a seed travels to the page that shows a new one.

import { createHash } from 'node:crypto';
import { typed } from '../common/typed.ts';
import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import type { Db } from '../database/db.ts';
import { form } from '../forms/form.ts';
import { integer } from '../forms/number-fields.ts';
import { text } from '../forms/text-fields.ts';
import { action } from '../machine/action.ts';
import { outcome } from '../machine/results.ts';
import { state } from '../machine/state.ts';
import { randomId } from '../sessions/ids.ts';

const hashOf = (token: string): string => createHash('sha256').update(token).digest('base64url');
const tokenFrom = (context: Context, seed: string): string =>
  `hr_${internalsOf(context).runtime.signer.derive('token', seed)}`;
/** How long the page of a new token goes on showing it. */
const SHOWN_MS = 5 * 60 * 1000;

export async function holderOf(db: Db, token: string): Promise<string | undefined> {
  const sql =
    'select user_id::text as id from handrail.tokens join handrail.users on users.id = user_id where hash = $1 and active';
  return (await db.oneOrNone<{ id: string }>(sql, [hashOf(token)]))?.id;
}

/** A page that lists the signed-in user's tokens, with `post:create-token` and `post:revoke-token`. */
export const tokenPages = {
  list: state({
    view: 'handrail/tokens',
    params: typed<{ seed?: string }>(),
    async load(context) {
      const { db, user, params, now } = context;
      const tokens = await db.any<{ id: number; name: string; createdAt: Date; hash: string }>(
        'select id, name, created_at as "createdAt", hash from handrail.tokens where user_id = $1 order by id',
        [user?.id],
      );
      const token = params.seed && tokenFrom(context, params.seed);
      const isNew = tokens.some(
        ({ hash, createdAt }) => token && hash === hashOf(token) && now.getTime() - createdAt.getTime() < SHOWN_MS,
      );
      return { tokens: tokens.map(({ hash, ...shown }) => shown), token: isNew ? token : undefined };
    },
  }),
  create: action({
    form: form({ purpose: text({ maxLength: 100, constraint: 'tokens_name_key' }) }),
    async run(context) {
      const { db, user, input, now } = context;
      const seed = randomId();
      await db.run('insert into handrail.tokens (user_id, name, hash, created_at) values ($1, $2, $3, $4)', [
        user?.id,
        input.purpose,
        hashOf(tokenFrom(context, seed)),
        now,
      ]);
      return outcome('done', { params: { seed } });
    },
  }),
  revoke: action({
    form: form({ id: integer() }),
    async run({ db, user, input }) {
      await db.run('delete from handrail.tokens where id = $1 and user_id = $2', [input.id, user?.id]);
      return outcome('done', { params: { seed: '' }, notice: 'handrail.auth.token-revoked' });
    },
  }),
};
