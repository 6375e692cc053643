import type { Db } from '../database/db.ts';
import { unauthenticated } from './reply.ts';
import type { Runtime } from './runtime.ts';

/** The id of the user that an `Authorization` header proves. Wrong ones never pass for a visitor with no account. */
export async function identify(runtime: Runtime, header: string, address: string, db: Db): Promise<string> {
  const { config, services, throttle, turns } = runtime;
  const users = config.auth?.users;
  const [, scheme = '', proof = ''] = /^(\w+) +([\w.~+/=-]+)$/.exec(header) ?? [];
  let id: string | undefined;
  if (scheme.toLowerCase() === 'bearer') id = await users?.authenticateToken?.(proof, { db, services });
  const [, login, password = ''] = /^([^:\p{Cc}]+):(.*)$/su.exec(Buffer.from(proof, 'base64').toString()) ?? [];
  if (scheme.toLowerCase() === 'basic' && login && users?.authenticate) {
    const account = login.trim().normalize('NFC');
    // In turn, since a try counts until it has succeeded, and a program may well send twenty requests at once.
    id = await turns.take(`${account.toLowerCase()} ${address}`, async () => {
      const forgetTries = await throttle.count(account.toLowerCase(), address);
      const found = await users.authenticate?.(account, password, { db, services });
      if (found) await forgetTries();
      return found;
    });
  }
  if (!id) throw unauthenticated();
  return id;
}
