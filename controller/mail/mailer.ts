import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import type { Translator } from '../i18n/translator.ts';
import type { MailDeclaration } from '../machine/config.ts';
import type { DeclaredMail } from './declared.ts';
import type { Mailbox } from './mailbox.ts';

export interface Content {
  subject: string;
  text: string;
  html: string;
}

/** A mail as its job holds it. All is settled when it is ordered, so every try sends the same. */
export interface Letter extends Content {
  name: string;
  to: Mailbox;
  replyTo?: Mailbox | undefined;
  locale: string;
  messageId: string;
  date: string;
}

export interface Smtp {
  readonly from: Mailbox;
  send(letter: Letter): Promise<void>;
  close(): Promise<void>;
}

/** What an application that has mail keeps for its whole life. */
export interface Mailer {
  readonly mails: ReadonlyMap<MailDeclaration, DeclaredMail>;
  /** Absent until `SMTP_URL` and `MAIL_FROM` are both set. */
  readonly smtp: Smtp | undefined;
  /** Mail goes to the development inbox. With neither this nor `smtp`, it is held. */
  readonly hasInbox: boolean;
  /** Which of the two settings to set, for people. */
  readonly lacks: string;
  write(view: string, translator: Translator, values: object): Content;
}

export function mailerOf(context: Context, mail: MailDeclaration): { mailer: Mailer; name: string } {
  const { mailer } = internalsOf(context).runtime as { mailer?: Mailer };
  const name = mailer?.mails.get(mail)?.name;
  if (!mailer || !name) throw new Error(`The mail "${mail.view}" is not listed under \`mails\` in config.ts.`);
  return { mailer, name };
}
