// The links with which a password is reset. Only the hash of a link's key is stored.

import { createHash, randomBytes } from 'node:crypto';
import type { Context } from '../context/context.ts';
import { bound } from '../database/db.ts';
import { hashPassword } from './passwords.ts';

/** For this long after it has expired, a link can still say what became of it. */
const REMEMBERED_MS = 7 * 24 * 60 * 60 * 1000;

const hashOf = (key: string): string => createHash('sha256').update(key).digest('base64url');

/** Makes a link's key for each active user with this address, unless a provider signs them in. Their earlier links stop working. */
export async function issueKeys(
  { db, now }: Context,
  typedAddress: string,
  seconds: number,
): Promise<{ id: string; login: string; email: string; key: string }[]> {
  const users = await db.any<{ id: string; login: string; email: string; version: number }>(
    `select id::text, login, email, credential_version as version from handrail.users
     where lower(email) = lower($1) and active and openid_issuer is null order by id for key share`,
    bound(typedAddress),
  );
  const until = now.getTime() + seconds * 1000;
  const issued = [];
  for (const { id, login, email, version } of users) {
    const key = randomBytes(24).toString('hex');
    await db.run(
      `insert into handrail.password_resets (hash, user_id, email, credential_version, works_until, expires_at)
       values ($1, $2, $3, $4, $5, $6)`,
      bound(hashOf(key), id, email, version, new Date(until), new Date(until + REMEMBERED_MS)),
    );
    issued.push({ id, login, email, key });
  }
  return issued;
}

export type LinkFault = 'unknown' | 'used' | 'superseded' | 'outdated' | 'expired';

interface Link {
  userId: string;
  login: string;
  fault: LinkFault | null;
}

export async function readLink({ db, now }: Context, key: string): Promise<Link> {
  const link = await db.oneOrNone<Link>(
    `select users.id::text as "userId", login, case
       when used then 'used'
       when exists (select from handrail.password_resets where user_id = users.id and id > link.id) then 'superseded'
       when link.credential_version <> users.credential_version
         or lower(link.email) is distinct from lower(users.email) then 'outdated'
       when works_until <= $2 then 'expired'
     end as fault
     from handrail.password_resets link join handrail.users on users.id = user_id where hash = $1`,
    bound(hashOf(key), now),
  );
  return link ?? { userId: '', login: '', fault: 'unknown' };
}

/** Sets the password if the link still works, and gives the link as it was found. */
export async function useLink(context: Context, key: string, password: string): Promise<Link> {
  const { db } = context;
  const seen = await readLink(context, key);
  if (seen.fault) return seen;
  // Hashing is slow, so it comes before the lock, and the link is read again after.
  const hash = await hashPassword(password);
  await db.run('select from handrail.users where id = $1 for no key update', [seen.userId]);
  const link = await readLink(context, key);
  if (link.fault) return link;
  await db.run('update handrail.password_resets set used = true where hash = $1', bound(hashOf(key)));
  await db.run('update handrail.users set password_hash = $2 where id = $1', bound(link.userId, hash));
  return link;
}
