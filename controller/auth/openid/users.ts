// The provider's users are rows of `handrail.users` too, so that sessions, runs, the journal and erasing treat them alike.

import { hash } from 'node:crypto';
import { bound, type Db } from '../../database/db.ts';

export interface NewProvidedUser {
  issuer: string;
  /** The claim `sub`. */
  subject: string;
  /** It defaults to the subject. */
  name?: string | undefined;
  email?: string | undefined;
  administrator?: boolean;
  rights?: readonly string[];
}

const LONGEST_NAME = 80;
const SAME_PERSON = 'openid_issuer = $1 and openid_subject = $2';

/** Adds the user or brings them up to date, and gives their id. One who has been deactivated is left alone, and has none. */
export async function saveProvidedUser(
  db: Db,
  { issuer, subject, name = subject, email, administrator = false, rights = [] }: NewProvidedUser,
  tokensUntil?: Date,
): Promise<string | undefined> {
  const shown = [...name].slice(0, LONGEST_NAME).join('');
  // A login with a password cannot have a colon, so this takes nobody's.
  const login = `${shown} (id:${hash('sha256', JSON.stringify([issuer, subject])).slice(0, 12)})`;
  // Two first sign-ins at once would clash on the login, which `on conflict` cannot cover as well.
  await db.run('select pg_advisory_xact_lock(hashtext($1), hashtext($2))', bound(issuer, subject));
  const values = bound(issuer, subject, shown, login, email, administrator, tokensUntil);
  const user =
    (await db.oneOrNone<{ id: string }>(
      `update handrail.users set openid_name = $3, login = $4, email = $5, administrator = $6, openid_tokens_until = $7,
         version = version + 1
       where ${SAME_PERSON} and active returning id::text`,
      values,
    )) ??
    (await db.oneOrNone<{ id: string }>(
      `insert into handrail.users (openid_issuer, openid_subject, openid_name, login, email, administrator, openid_tokens_until)
       select $1, $2, $3, $4, $5, $6, $7 where not exists (select from handrail.users where ${SAME_PERSON})
       returning id::text`,
      values,
    ));
  if (user)
    await db.run(
      'delete from handrail.rights where user_id = $1; insert into handrail.rights select distinct $1::integer, unnest($2::text[])',
      [user.id, rights],
    );
  return user?.id;
}

/** Someone who is no longer admitted keeps no right and, once the triggers have seen the new version, no session or token. */
export async function shutOut(db: Db, issuer: string, subject: string): Promise<void> {
  await db.run(
    `with refused as (
       update handrail.users set administrator = false, credential_version = credential_version + 1, version = version + 1
       where ${SAME_PERSON} returning id
     )
     delete from handrail.rights where user_id in (select id from refused)`,
    bound(issuer, subject),
  );
}

/** Adds a user as a first sign-in would, and gives their id. */
export async function createProvidedUser(db: Db, user: NewProvidedUser): Promise<string> {
  const id = await db.atomically((part) => saveProvidedUser(part, user));
  if (!id) throw new Error('A user with this issuer and subject exists, and has been deactivated.');
  return id;
}

export async function isProvided(db: Db, id: string | number | undefined): Promise<boolean> {
  const sql = 'select from handrail.users where id = $1 and openid_issuer is not null';
  return (await db.oneOrNone(sql, [id])) !== undefined;
}
