import type { Runtime } from '../cycle/runtime.ts';
import { type ReceivedMail, readInbox } from '../mail/records.ts';

/** The oldest first. Where mail goes elsewhere it fails, since an empty list would let a wrong test pass. */
export async function mailIn({ mailer, pool, owner }: Runtime, to: string | undefined): Promise<ReceivedMail[]> {
  if (mailer && !mailer.hasInbox)
    throw new Error('There is no inbox in production, or when mail goes to an SMTP server.');
  return (await readInbox(pool.reader, owner.name, { to })).reverse();
}
