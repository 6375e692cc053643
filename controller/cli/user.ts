import { text as readText } from 'node:stream/consumers';
import { NEW_PASSWORD } from '../auth/manage-users.ts';
import { createUser, generatePassword, setPassword, storedUsers } from '../auth/users.ts';
import { StartError } from '../common/start-error.ts';
import type { Db } from '../database/db.ts';
import { withPool } from '../database/pool.ts';
import { EMAIL } from '../forms/text-fields.ts';
import { type Invocation, UsageError } from './command.ts';
import { loadConfig } from './installation.ts';
import { upToDate } from './upkeep.ts';

export async function user({ folder, words: [given = ''], flags, report }: Invocation): Promise<undefined> {
  const login = given.trim().normalize('NFC');
  if (!/^[^:\p{Cc}]{1,100}$/u.test(login)) throw new UsageError('A login has 1 to 100 characters, and no colon.');
  const email = flags.email === undefined ? undefined : String(flags.email).trim().normalize('NFC');
  if (email && (!EMAIL.test(email) || email.length > 254))
    throw new UsageError('--email takes one address, such as ida@example.org.');
  if ((await loadConfig(folder)).auth?.users !== storedUsers)
    throw new StartError('This application does not use passwordAuth.users.');
  const generated = flags['password-stdin'] ? undefined : generatePassword();
  const password = generated ?? (await readText(process.stdin)).replace(/\r?\n$/, '');
  if ([...password].length < NEW_PASSWORD.minLength)
    throw new UsageError(`A password has at least ${NEW_PASSWORD.minLength} characters.`);
  // Giving someone an address must not sign them out.
  const keepsPassword = email !== undefined && generated !== undefined;

  const change = async (db: Db): Promise<{ created: boolean; active: boolean }> => {
    const found = await db.oneOrNone<{ id: number; active: boolean }>(
      `update handrail.users set version = version + 1, administrator = administrator or $2, active = active or $2,
         email = nullif(coalesce($3, email), '')
       where lower(login) = lower($1) returning id, active`,
      [login, Boolean(flags.administrator), email ?? null],
    );
    if (!found) await createUser(db, { login, password, email, administrator: true });
    else if (!keepsPassword) await setPassword(db, found.id, password);
    return { created: !found, active: found?.active ?? true };
  };
  const { created, active } = await upToDate(folder, (url) => withPool(url, (pool) => pool.writer.atomically(change)));
  const shown = created || !keepsPassword ? generated : undefined;
  const lines = [
    created && `Created the administrator ${login}.`,
    !created && !keepsPassword && `Reset the password of ${login}, whose sessions and tokens have ended.`,
    email !== undefined && (email ? `The address of ${login} is ${email}.` : `${login} has no address.`),
    !active && 'This user is not active, and so cannot sign in: --administrator changes that.',
    shown && `Password: ${shown} (shown only this once)`,
  ];
  report({ login, created, active, email, password: shown }, lines.filter(Boolean).join('\n'));
}
