import { resetJobs } from '../auth/reset-password.ts';
import type { BaseUrl } from '../common/base-url.ts';
import type { Edge } from '../http/edge.ts';
import { inboxAddress } from '../http/inbox.ts';
import type { JobKind } from '../jobs/kind.ts';
import { mailsOf } from '../mail/declared.ts';
import { deliveryJob } from '../mail/delivery.ts';
import type { Mailer } from '../mail/mailer.ts';
import { openSmtp } from '../mail/smtp.ts';
import { renderMail } from '../render/mail.ts';
import type { Prepared } from './prepare.ts';

export interface MailSettings {
  /** As `SMTP_URL`. */
  url?: string | undefined;
  /** As `MAIL_FROM`. */
  from?: string | undefined;
}

/** An application with no mail has no mailer, and its settings for mail are not looked at. */
export function openMailer(prepared: Prepared, { url, from }: MailSettings, baseUrl: BaseUrl): Mailer | undefined {
  const mails = mailsOf(prepared.config, prepared.machine);
  if (mails.size === 0) return undefined;
  const smtp = url && from ? openSmtp(url, from) : undefined;
  const site = { ...prepared, baseUrl };
  return {
    mails,
    smtp,
    hasInbox: !smtp && prepared.strict,
    lacks: [!url && 'SMTP_URL', !from && 'MAIL_FROM'].filter(Boolean).join(' and '),
    write: (view, translator, values) => renderMail(site, view, translator, values),
  };
}

/** Settings that are missing stop no start, since all that needs no mail and no link still works. */
export function mailWarnings({ mailer, baseUrl, machine }: Edge): string[] {
  const needsAddress = mailer || [...machine.flows.values()].some(({ waits }) => waits);
  return [
    mailer && !mailer.smtp && !mailer.hasInbox && `Mail is held, and will be sent once you set ${mailer.lacks}.`,
    needsAddress && baseUrl.problem && `${baseUrl.problem} Until then, no link to this application can be given out.`,
  ].flatMap((warning) => (warning ? `Warning: ${warning}` : []));
}

/** For the start-up message of a server at `url`. */
export const inboxLines = (edge: Edge, url: string): string[] =>
  edge.mailer?.hasInbox ? [`Mail goes to the inbox at ${url}${inboxAddress(edge)}`] : [];

export const mailJobs = (edge: Edge): JobKind[] => (edge.mailer ? [deliveryJob(edge.mailer), ...resetJobs(edge)] : []);
