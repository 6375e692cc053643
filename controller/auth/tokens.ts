// Bearer tokens for the API. Only a hash is stored, and only a seed travels to the page that shows a new one.

import { createHash } from 'node:crypto';
import { typed } from '../common/typed.ts';
import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import { bound, type Db } from '../database/db.ts';
import { date } from '../forms/date-fields.ts';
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

/** `today` and `now` are the application's. Without them, the database's decide whether the token has expired. */
export async function holderOf(
  db: Db,
  token: string,
  { today, now }: { today: string | undefined; now: Date | undefined },
): Promise<string | undefined> {
  const holder = await db.oneOrNone<{ id: string }>(
    `select user_id::text as id from handrail.tokens join handrail.users on users.id = user_id
     where hash = $1 and active and (last_day is null or last_day >= coalesce($2::date, current_date))
       and (openid_issuer is null or openid_tokens_until > coalesce($3::timestamptz, now()))`,
    bound(hashOf(token), today, now),
  );
  return holder?.id;
}

interface Token {
  id: number;
  name: string;
  createdAt: Date;
  lastDay: string | null;
  hash: string;
}

/** A page that lists the signed-in user's tokens, with `post:create-token` and `post:revoke-token`. */
export const tokenPages = {
  list: state({
    view: 'handrail/tokens',
    params: typed<{ seed?: string }>(),
    async load(context) {
      const { db, user, params, now, today } = context;
      const tokens = await db.any<Token>(
        `select id, name, created_at as "createdAt", last_day as "lastDay", hash
         from handrail.tokens where user_id = $1 order by id`,
        [user?.id],
      );
      const owner = await db.oneOrNone<{ version: number; until: Date | null }>(
        'select credential_version as version, openid_tokens_until as until from handrail.users where id = $1',
        [user?.id],
      );
      const token = params.seed && tokenFrom(context, params.seed);
      const isNew = tokens.some(
        ({ hash, createdAt }) => token && hash === hashOf(token) && now.getTime() - createdAt.getTime() < SHOWN_MS,
      );
      return {
        tokens: tokens.map(({ hash, ...shown }) => ({ ...shown, hasExpired: (shown.lastDay ?? today) < today })),
        token: isNew ? token : undefined,
        workUntil: owner?.until,
        credentialVersion: owner?.version ?? 0,
      };
    },
    // Read before the POST finds its session alive. If it is still the user's at the commit, so is that session.
    remember: ({ credentialVersion }) => ({ credentialVersion }),
  }),
  create: action({
    form: form({
      purpose: text({ maxLength: 100, constraint: 'tokens_name_key' }),
      lastDay: date({ min: 'today', optional: true }),
    }),
    params: typed<{ credentialVersion?: number }>(),
    async run(context) {
      const { db, user, input, params, now } = context;
      const seed = randomId();
      // The lock waits for a deletion, which would otherwise break the foreign key.
      const added = await db.run(
        `insert into handrail.tokens (user_id, credential_version, name, hash, created_at, last_day)
         select id, credential_version, $3, $4, $5, $6 from handrail.users
         where id = $1 and credential_version = $2 for key share`,
        bound(
          user?.id,
          params.credentialVersion ?? 0,
          input.purpose,
          hashOf(tokenFrom(context, seed)),
          now,
          input.lastDay,
        ),
      );
      if (added === 0)
        return outcome('done', { params: { seed: '' }, fill: input, warning: 'handrail.auth.token-not-made' });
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
