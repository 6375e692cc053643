// What is kept of mail that has gone.

import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import { bound, type Db } from '../database/db.ts';
import type { Content, Letter } from './mailer.ts';

/** A mail in the development inbox. */
export interface ReceivedMail extends Content {
  /** As the config lists it. */
  name: string;
  to: string;
  locale: string;
  messageId: string;
  sentAt: Date;
  /** The web addresses in its text, in order. */
  links: string[];
}

export async function recordMail(context: Context, letter: Letter, keepsContent: boolean): Promise<void> {
  const { db, now } = context;
  const { runtime, request } = internalsOf(context);
  const { name, to, locale, messageId } = letter;
  const { subject, text, html }: Partial<Content> = keepsContent ? letter : {};
  const { run, userId } = request.origin ?? {};
  const expires = new Date(now.getTime() + runtime.limits.sentMailSeconds * 1000);
  await db.run(
    `insert into handrail.mails
       (application, name, recipient, locale, message_id, run, user_id, sent_at, expires_at, subject, text, html)
     values ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)`,
    bound(runtime.owner.name, name, to.address, locale, messageId, run, userId, now, expires, subject, text, html),
  );
}

/** The latest mail in the inbox, the newest first. */
export async function readInbox(
  db: Db,
  application: string,
  { to, messageId, most }: { to?: string | undefined; messageId?: string | undefined; most?: number },
): Promise<ReceivedMail[]> {
  const mails = await db.any<Omit<ReceivedMail, 'links'>>(
    `select name, recipient as to, locale, message_id as "messageId", sent_at as "sentAt", subject, text, html
     from handrail.mails
     where application = $1 and html is not null
       and ($2::text is null or lower(recipient) = lower($2)) and ($3::text is null or message_id = $3)
     order by id desc limit $4`,
    bound(application, to, messageId, most),
  );
  return mails.map((mail) => ({ ...mail, links: mail.text.match(/https?:\/\/\S+/g) ?? [] }));
}

/** Removes the records of some runs' or a user's mail. Mail that has not gone yet is erased with its job. */
export function eraseMail(
  db: Db,
  application: string,
  { runs = [], userId }: { runs?: readonly string[]; userId?: string | undefined },
): Promise<number> {
  return db.run('delete from handrail.mails where application = $1 and (run = any ($2::text[]) or user_id = $3)', [
    application,
    runs,
    userId ?? null,
  ]);
}
