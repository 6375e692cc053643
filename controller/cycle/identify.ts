import { triesKey } from '../auth/throttle.ts';
import type { User } from '../context/context.ts';
import { dayOf } from '../i18n/format.ts';
import { runApplicationCode } from './application-code.ts';
import { type Caller, dbOf } from './caller.ts';
import { unauthenticated } from './reply.ts';
import type { Request } from './request.ts';
import type { Runtime } from './runtime.ts';

/** Who is asking, as a host application or the request's credentials say. */
export interface Identity {
  user: User | undefined;
}

/**
 * Gives nothing if only a session can tell. It comes before any transaction, since it may wait its turn and hash a
 * password, and must not hold a connection meanwhile. Wrong credentials never pass for a visitor with no account.
 */
export async function identify(runtime: Runtime, request: Request): Promise<Identity | undefined> {
  if (request.hostUser) return { user: await request.hostUser() };
  if (!request.credentials || !runtime.config.auth?.users) return undefined;
  const [, scheme = '', proof = ''] = /^(\w+) +([\w.~+/=-]+)$/.exec(request.credentials) ?? [];
  const asking = { runtime, request, change: undefined };
  const kind = scheme.toLowerCase();
  const check = kind === 'basic' ? checkPassword : kind === 'bearer' ? checkToken : undefined;
  const id = await runApplicationCode(asking, 'auth.users', () => check?.(runtime, request, proof));
  const user = id && (await findUser(asking, id));
  if (!user) throw unauthenticated();
  return { user };
}

export function findUser(
  asking: Pick<Caller, 'runtime' | 'request' | 'change'>,
  id: string,
): Promise<User | undefined> {
  const { config, services } = asking.runtime;
  return runApplicationCode(asking, 'auth.users.find', () =>
    config.auth?.users?.find(id, { db: dbOf(asking), services }),
  );
}

async function checkToken(runtime: Runtime, { now }: Request, token: string): Promise<string | undefined> {
  const { config, pool, services, timeZone } = runtime;
  const context = { db: pool.reader, services, now, today: dayOf(now, timeZone) };
  return config.auth?.users?.authenticateToken?.(token, context);
}

async function checkPassword(runtime: Runtime, request: Request, proof: string): Promise<string | undefined> {
  const { config, pool, services, throttle, passwordQueue } = runtime;
  const users = config.auth?.users;
  const [, login, password = ''] = /^([^:\p{Cc}]+):(.*)$/su.exec(Buffer.from(proof, 'base64').toString()) ?? [];
  if (!login || !users?.authenticate) return undefined;
  const client = request.client();
  const account = login.trim().normalize('NFC');
  // In turn, since a try counts until it has succeeded, and a program may well send twenty requests at once.
  return passwordQueue.run(triesKey(account, client), async () => {
    const forgetTries = await throttle.count(account, client);
    const id = await users.authenticate?.(account, password, { db: pool.reader, services });
    if (id) await forgetTries();
    return id;
  });
}
