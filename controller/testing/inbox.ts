import type { Runtime } from '../cycle/runtime.ts';
import { type ReceivedMail, readInbox } from '../mail/records.ts';

const CODE_ON_ITS_LINE = /^[ \t]*((?=\S*\d)[\dA-Z-]{4,12})[ \t]*$/m;
const CODE_IN_A_SENTENCE = /(?<!\S)(\d{4,8})[.,]?(?!\S)/;

export interface TestMail extends ReceivedMail {
  /** What looks like a code to type, such as that of `confirmEmail()`. It is empty if there is none. */
  code: string;
}

/** The first code that has a line to itself in any of the mails, or else the first number that may be one. */
export function codeIn(mails: readonly ReceivedMail[]): string | undefined {
  const first = (pattern: RegExp): string | undefined => mails.map(({ text }) => pattern.exec(text)?.[1]).find(Boolean);
  return first(CODE_ON_ITS_LINE) ?? first(CODE_IN_A_SENTENCE);
}

/** The oldest first. Where mail goes elsewhere it fails, since an empty list would let a wrong test pass. */
export async function mailIn({ mailer, pool, owner }: Runtime, to: string | undefined): Promise<TestMail[]> {
  if (mailer && !mailer.hasInbox)
    throw new Error('There is no inbox in production, or when mail goes to an SMTP server.');
  const mails = await readInbox(pool.reader, owner.name, { to });
  return mails.reverse().map((mail) => ({ ...mail, code: codeIn([mail]) ?? '' }));
}
