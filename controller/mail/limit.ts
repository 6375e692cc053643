// Anyone can type anyone's address, so mail that a visitor triggers is counted for its address and for its client.

import { hash } from 'node:crypto';
import { clientOf } from '../common/client.ts';
import { OverLimit } from '../common/limits.ts';
import type { Context } from '../context/context.ts';
import { internalsOf, isPostedAction } from '../context/internals.ts';
import { bound } from '../database/db.ts';
import type { MailDeclaration } from '../machine/config.ts';
import { domainOf } from './mailbox.ts';
import { mailerOf } from './mailer.ts';

const counting = (source: string): string => `
  insert into handrail.throttles as counted (key, points, expire) ${source}
  on conflict (key) do update set
    points = case when counted.expire > $3 then counted.points + 1 else 1 end,
    expire = case when counted.expire > $3 then counted.expire else $4 end
  returning points, expire`;

// The client comes first, so that one who is over its limit cannot use up anyone's address.
const COUNT = `
  with client as (${counting('values ($1, 1, $4)')}),
    address as (${counting('select $2, 1, $4 from client where points <= $5::float8')})
  select 'mailsPerClient' as "limit", * from client union all select 'mailsPerAddress', * from address`;

interface Count {
  limit: 'mailsPerClient' | 'mailsPerAddress';
  points: number;
  expire: number;
}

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
  const keyOf = (limit: Count['limit'], who: string): string =>
    hash('sha256', JSON.stringify([owner.name, limit, who]), 'base64url');
  // In the action's own transaction: asking for a second connection can deadlock behind a pooler.
  const counts = await context.db.any<Count>(
    COUNT,
    bound(
      keyOf('mailsPerClient', clientOf(request.client())),
      keyOf('mailsPerAddress', `${name} ${fold(address)}`),
      now.getTime(),
      Math.round(now.getTime() + limits.mailLimitSeconds * 1000),
      limits.mailsPerClient,
    ),
  );
  const excess = counts.find(({ limit, points }) => points > limits[limit]);
  return excess && new OverLimit(excess.limit, Math.ceil((excess.expire - now.getTime()) / 1000));
}
