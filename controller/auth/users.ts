import { randomBytes } from 'node:crypto';
import type { User } from '../context/context.ts';
import { bound, type Db } from '../database/db.ts';
import type { Users } from '../machine/config.ts';
import { isProvided } from './openid/users.ts';
import { hashPassword, verifyPassword } from './passwords.ts';
import { holderOf } from './tokens.ts';

export interface NewUser {
  login: string;
  /** Without one, the user cannot sign in yet. */
  password?: string;
  /** Where a link to reset the password is sent. */
  email?: string;
  administrator?: boolean;
  rights?: readonly string[];
}

/** Adds a user and gives its id. A login that is taken, whatever its case, violates `users_login_key`. */
export async function createUser(
  db: Db,
  { login, password, email, administrator = false, rights = [] }: NewUser,
): Promise<string> {
  const { id } = await db.one<{ id: string }>(
    `with added as (
       insert into handrail.users (login, password_hash, administrator, email) values ($1, $2, $3, $5) returning id
     ), granted as (
       insert into handrail.rights select distinct id, json_array_elements_text($4) from added
     )
     select id::text from added`,
    bound(
      login.normalize('NFC'),
      password ? await hashPassword(password) : '',
      administrator,
      JSON.stringify(rights),
      email?.normalize('NFC') || null,
    ),
  );
  return id;
}

interface Credentials {
  id: string;
  hash: string;
  version: number;
}

const CREDENTIALS = 'select id::text, password_hash as hash, credential_version as version from handrail.users';

/** The id of the active user who has this login and password. */
export async function authenticate(db: Db, login: string, password: string): Promise<string | undefined> {
  const sql = `${CREDENTIALS} where lower(login) = lower($1) and active`;
  const user = (await db.oneOrNone<Credentials>(sql, bound(login))) ?? (await withHiddenMarks(db, login));
  return (await verify(db, user, password)) ? user?.id : undefined;
}

/** A login may have been stored with an invisible mark, which the sign-in form now takes out of what is typed. */
function withHiddenMarks(db: Db, login: string): Promise<Credentials | undefined> {
  const marks = String.raw`[\u00ad\u061c\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]`;
  return db.oneOrNone(
    `${CREDENTIALS} where active and login ~ $2
       and lower(regexp_replace(login, $2, '', 'g')) = lower(regexp_replace($1, $2, '', 'g')) order by id limit 1`,
    bound(login, marks),
  );
}

/** Notes the version that was verified, so that a session made by this transaction ends with that password. */
async function verify(db: Db, user: Credentials | undefined, password: string): Promise<boolean> {
  if (!(await verifyPassword(password, user?.hash))) return false;
  const unchanged = await db.oneOrNone(
    'select handrail.note_verified(id, credential_version) from handrail.users where id = $1 and credential_version = $2',
    [user?.id, user?.version],
  );
  return unchanged !== undefined;
}

export const NAME_OF_USER = 'coalesce(openid_name, login)';

export const storedUsers: Users = {
  authenticate: (login, password, { db }) => authenticate(db, login, password),
  authenticateToken: (token, { db, today, now }) => holderOf(db, token, { today, now }),

  find: async (id, { db }) =>
    (await db.one<{ found: User | null }>('select handrail.user_of($1) as found', [id])).found ?? undefined,

  async prepare({ db, adminPassword }) {
    const first = await db.oneOrNone('select from handrail.users limit 1');
    if (first) return 'with your login and password (if it is lost: handrail user admin)';
    const password = adminPassword ?? generatePassword();
    await createUser(db, { login: 'admin', password, administrator: true });
    if (adminPassword) return 'as admin, with the password in ADMIN_PASSWORD';
    return `as admin, with the password ${password} (shown only this once)`;
  },
};

/** With no password and no token of a password's account, the provider is the only way in. */
export const providedUsers: Users = {
  find: storedUsers.find,
  async authenticateToken(token, { db, today, now }) {
    const id = await holderOf(db, token, { today, now });
    return id && (await isProvided(db, id)) ? id : undefined;
  },
  prepare: async () => 'through the OpenID Connect provider',
};

/** Whether the users are those of `handrail.users`. */
export const areStored = (users: Users | undefined): boolean => users === storedUsers || users === providedUsers;

export const generatePassword = (): string => randomBytes(12).toString('base64url');

/** Ends the user's sessions and revokes their tokens. */
export async function setPassword(db: Db, id: string | number, password: string): Promise<void> {
  await db.run('update handrail.users set password_hash = $2 where id = $1', bound(id, await hashPassword(password)));
}

/** Sets a password only if `current` is right, and still is when the row is written: a reset is never overwritten. */
export async function replacePassword(db: Db, id: string, current: string, chosen: string): Promise<boolean> {
  const user = await db.oneOrNone<Credentials>(`${CREDENTIALS} where id = $1 and active`, [id]);
  if (!(await verify(db, user, current))) return false;
  const changed = await db.run(
    'update handrail.users set password_hash = $2 where id = $1 and credential_version = $3',
    bound(id, await hashPassword(chosen), user?.version),
  );
  return changed > 0;
}
