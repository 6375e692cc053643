// Anyone can type anyone's address, so mail that a visitor triggers is counted for its address and for its client.

import { createHash } from 'node:crypto';
import { clientOf } from '../common/client.ts';
import { OverLimit } from '../common/limits.ts';
import type { Context } from '../context/context.ts';
import { internalsOf, isPostedAction } from '../context/internals.ts';
import { bound } from '../database/db.ts';
import type { MailDeclaration } from '../machine/config.ts';
import { domainOf } from './mailbox.ts';
import { mailerOf } from './mailer.ts';

const COUNT = `
  insert into handrail.throttles as counted (key, points, expire) values ($1, 1, $3)
  on conflict (key) do update set
    points = case when counted.expire > $2 then counted.points + 1 else 1 end,
    expire = case when counted.expire > $2 then counted.expire else $3 end
  returning points, expire`;

/** The same for the spellings that reach one person at most providers: case, dots and a `+tag` make no difference. */
function fold(address: string): string {
  const plain = address.normalize('NFKC').toLowerCase();
  const domain = domainOf(address);
  return `${plain.replace(/[+@].*/, '').replace(/[."\\]/g, '')}@${URL.parse(`http://${domain}`)?.hostname ?? domain}`;
}

/** Counts a visitor's mail, and says which limit it is over, if any. Jobs, events and staff are not counted. */
export async function countMail(
  context: Context,
  mail: MailDeclaration,
  address: string,
): Promise<OverLimit | undefined> {
  const { user, now } = context;
  const { runtime, request } = internalsOf(context);
  if (request.origin?.isJob || request.origin?.isEvent || user?.administrator || user?.rights.length) return undefined;
  // Code that can only read, such as a step that is being replayed, can send nothing.
  if (!isPostedAction(context)) return undefined;
  const { limits, owner } = runtime;
  const { name } = mailerOf(context, mail);
  // In the action's own transaction: asking for a second connection can deadlock behind a pooler.
  // The client comes first, so that one who is over its limit cannot use up anyone's address.
  const counts = [
    ['mailsPerClient', clientOf(request.client())],
    ['mailsPerAddress', `${name} ${fold(address)}`],
  ] as const;
  for (const [limit, who] of counts) {
    const key = createHash('sha256')
      .update(JSON.stringify([owner.name, limit, who]))
      .digest('base64url');
    const { points, expire } = await context.db.one<{ points: number; expire: number }>(
      COUNT,
      bound(key, now.getTime(), Math.round(now.getTime() + limits.mailLimitSeconds * 1000)),
    );
    if (points > limits[limit]) return new OverLimit(limit, Math.ceil((expire - now.getTime()) / 1000));
  }
  return undefined;
}
