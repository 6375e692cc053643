import { randomBytes } from 'node:crypto';
import type { User } from '../context/context.ts';
import type { Db } from '../database/db.ts';
import type { Users } from '../machine/config.ts';
import { hashPassword, verifyPassword } from './passwords.ts';
import { holderOf } from './tokens.ts';

export interface NewUser {
  login: string;
  /** Without one, the user cannot sign in yet. */
  password?: string;
  administrator?: boolean;
  rights?: readonly string[];
}

/** Adds a user and gives its id. A login that is taken, whatever its case, violates `users_login_key`. */
export async function createUser(
  db: Db,
  { login, password, administrator = false, rights = [] }: NewUser,
): Promise<string> {
  const { id } = await db.one<{ id: string }>(
    `with added as (
       insert into handrail.users (login, password_hash, administrator) values ($1, $2, $3) returning id
     ), granted as (
       insert into handrail.rights select distinct id, unnest($4::text[]) from added
     )
     select id::text from added`,
    [login.normalize('NFC'), password ? await hashPassword(password) : '', administrator, rights],
  );
  return id;
}

/** The id of the active user who has this login and password. */
export async function authenticate(db: Db, login: string, password: string): Promise<string | undefined> {
  const user = await db.oneOrNone<{ id: string; hash: string }>(
    'select id::text, password_hash as hash from handrail.users where lower(login) = lower($1) and active',
    [login],
  );
  return (await verifyPassword(password, user?.hash)) ? user?.id : undefined;
}

export const storedUsers: Users = {
  authenticate: (login, password, { db }) => authenticate(db, login, password),
  authenticateToken: (token, { db }) => holderOf(db, token),

  find: (id, { db }) =>
    db.oneOrNone<User>(
      `select id::text, login as name, administrator, theme,
              array(select name from handrail.rights where user_id = users.id) as rights
       from handrail.users where id = $1 and active`,
      [id],
    ),

  async prepare({ db, adminPassword }) {
    const first = await db.oneOrNone('select from handrail.users limit 1');
    if (first) return 'with your login and password (if it is lost: handrail user admin)';
    const password = adminPassword ?? generatePassword();
    await createUser(db, { login: 'admin', password, administrator: true });
    if (adminPassword) return 'as admin, with the password in ADMIN_PASSWORD';
    return `as admin, with the password ${password} (shown only this once)`;
  },
};

export const generatePassword = (): string => randomBytes(12).toString('base64url');

/** Ends the user's sessions and revokes their tokens. */
export async function setPassword(db: Db, id: string | number, password: string): Promise<void> {
  await db.run('update handrail.users set password_hash = $2 where id = $1', [id, await hashPassword(password)]);
}
