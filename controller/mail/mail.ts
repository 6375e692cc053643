import { randomUUID } from 'node:crypto';
import { domainToASCII } from 'node:url';
import type { Nothing, Typed } from '../common/typed.ts';
import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import { defaultTranslator, findTranslator } from '../i18n/negotiate.ts';
import { formatLocaleOf, type Translator } from '../i18n/translator.ts';
import { orderJob } from '../jobs/order.ts';
import type { MailDeclaration } from '../machine/config.ts';
import { MAIL_JOB } from './delivery.ts';
import { countMail } from './limit.ts';
import { domainOf, type Mailbox, toMailbox } from './mailbox.ts';
import { type Letter, type Mailer, mailerOf } from './mailer.ts';

type Sending<Values> = {
  /** One recipient. */
  to: string | Mailbox;
  replyTo?: string | Mailbox;
  /** It defaults to the language of the run's owner, or else to the request's. */
  locale?: string;
} & (Nothing extends Values ? { values?: Values } : { values: Values });

export interface Mail<Values = Nothing> extends MailDeclaration {
  /** Writes the mail now, and has it sent once the transaction commits. It gives false if the mail was skipped. */
  send(context: Context, sending: Sending<Values>): Promise<boolean>;
}

/**
 * Declares a mail, to be listed under `mails` in the config. Its view is HTML, whose `<h1>` is the subject.
 *
 * @example
 * export const receipt = mail({ view: 'mail/receipt', values: typed<{ number: number }>() });
 * await receipt.send(context, { to: input.email, values: { number } });
 */
export function mail<Values extends object = Nothing>(definition: {
  view: string;
  values?: Typed<Values>;
  /** When a visitor has triggered too much mail: `refuse` the action (the default), `skip` the mail, or `send` it anyway. */
  overLimit?: 'refuse' | 'skip' | 'send';
}): Mail<Values> {
  const declared: Mail<Values> = {
    ...definition,
    kind: 'mail',
    send: (context, sending) => send(context, declared, sending),
  };
  return declared;
}

type Whose = { userId?: string; run?: string };

/** For the framework's own mail about another user or run than the context's. It is erased with that one. */
export const sendFor = <Values extends object>(
  whose: Whose,
  context: Context,
  mail: Mail<Values>,
  sending: Sending<Values>,
): Promise<boolean> => send(context, mail, sending, whose);

async function send(
  context: Context,
  mail: MailDeclaration,
  sending: Sending<object>,
  whose?: Whose,
): Promise<boolean> {
  const { mailer, name } = mailerOf(context, mail);
  const translator = translatorFor(context, sending.locale);
  const letter: Letter = {
    name,
    to: toMailbox(sending.to, `The mail "${name}": to`),
    replyTo: sending.replyTo ? toMailbox(sending.replyTo, `The mail "${name}": replyTo`) : undefined,
    locale: translator.locale,
    messageId: newMessageId(context, mailer),
    date: context.now.toISOString(),
    ...mailer.write(mail.view, translator, sending.values ?? {}),
  };
  const excess = mail.overLimit === 'send' ? undefined : await countMail(context, mail, letter.to.address);
  if (excess && mail.overLimit === 'skip') {
    internalsOf(context).runtime.audit('mail skipped', { mail: name, limit: excess.limit });
    return false;
  }
  if (excess) throw excess;
  await orderJob(context, MAIL_JOB, letter, whose);
  return true;
}

function translatorFor(context: Context, locale: string | undefined): Translator {
  const { run, runtime } = internalsOf(context);
  const { translators } = runtime;
  // A run knows its owner's language. Only the owner's own request also knows their region's numbers and dates.
  const isOwners = !run || (run.locale === context.locale && run.userId === context.user?.id);
  const wanted = locale ?? (isOwners ? formatLocaleOf(context) : run.locale);
  return findTranslator(translators, wanted) ?? defaultTranslator(translators);
}

function newMessageId(context: Context, { smtp }: Mailer): string {
  const { origin = '' } = internalsOf(context).runtime.baseUrl;
  const domain = smtp ? domainToASCII(domainOf(smtp.from.address)) : URL.parse(origin)?.hostname;
  return `<${randomUUID()}@${domain || 'localhost'}>`;
}
