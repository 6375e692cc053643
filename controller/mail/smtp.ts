import { StartError } from '../common/start-error.ts';
import { parseMailbox } from './mailbox.ts';
import type { Smtp } from './mailer.ts';

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

/** Checks the two settings. Nothing is loaded and no connection is made until the first mail. */
export function openSmtp(url: string, sender: string): Smtp {
  const server = URL.parse(url);
  if (!server?.hostname || !/^smtps?:$/.test(server.protocol) || server.pathname.length > 1 || server.hash)
    throw new StartError(
      'SMTP_URL must look like smtp://USER:PASSWORD@HOST:587 or smtps://USER:PASSWORD@HOST:465. Percent-encode any / ? # in the password.',
    );
  const from = parseMailbox(sender);
  if (!from) throw new StartError('MAIL_FROM must look like shop@example.org or The Shop <shop@example.org>.');

  // What the address itself says wins over these.
  const open = async () =>
    (await import('nodemailer')).createTransport({
      url,
      // Otherwise someone in between could hide STARTTLS, and read the password.
      requireTLS: Boolean(server.password) && !LOOPBACK.test(server.hostname),
      dnsTimeout: 10_000,
      connectionTimeout: 15_000,
      greetingTimeout: 30_000,
      socketTimeout: 60_000,
      disableFileAccess: true,
      disableUrlAccess: true,
    });
  let transport: ReturnType<typeof open> | undefined;
  return {
    from,
    async send({ to, replyTo, subject, text, html, messageId, date, locale }) {
      transport ??= open();
      // With one recipient there is no partial refusal: it is sent, or this throws.
      await (await transport).sendMail({
        ...{ from, to, replyTo, subject, text, html, messageId, date: new Date(date) },
        headers: { 'Auto-Submitted': 'auto-generated', 'Content-Language': locale },
      });
    },
    close: async () => (await transport)?.close(),
  };
}
