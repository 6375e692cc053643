import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';

const FROM = 'The Sender <sender@example.org>';

/**
 * A real SMTP server on loopback. `refuse({ to, stage })` is asked at the stages `recipient`, `data` and `stored`, and
 * may give an SMTP code or `hang-up`. A failure at `stored` comes once the mail has arrived, so it will arrive again.
 * `mails` holds what has arrived and `tries` all that was sent whole, each parsed, with its `recipients` and `raw` text.
 */
export async function startSmtp({ refuse = (_) => undefined, login = undefined } = {}) {
  const mails = [];
  const tries = [];
  /** Whether the server goes on. If not, the client has been answered. */
  const passes = (session, done, to, stage) => {
    const code = refuse({ to, stage });
    if (code === 'hang-up') [...server.connections].find(({ id }) => id === session.id)?.close();
    else if (code) done(Object.assign(new Error(`Refused at ${stage}`), { responseCode: code }));
    return !code;
  };
  const server = new SMTPServer({
    // Its own certificate has expired.
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    authOptional: !login,
    allowInsecureAuth: true,
    closeTimeout: 100,
    onAuth: ({ username, password }, _, done) =>
      `${username}:${password}` === login ? done(null, { user: username }) : done(new Error('Wrong login')),
    onRcptTo: ({ address }, session, done) => passes(session, done, address, 'recipient') && done(),
    async onData(stream, session, done) {
      const recipients = session.envelope.rcptTo.map(({ address }) => address);
      const raw = await buffer(stream).catch(() => undefined);
      // Its sender was killed half-way.
      if (!raw) return;
      const mail = { ...(await simpleParser(raw)), recipients, raw: String(raw) };
      tries.push(mail);
      if (!passes(session, done, recipients[0], 'data')) return;
      mails.push(mail);
      if (passes(session, done, recipients[0], 'stored')) done();
    },
  });
  // A sender that is killed resets its connection.
  server.on('error', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `smtp://127.0.0.1:${server.server.address().port}`;
  return {
    url,
    from: FROM,
    env: { SMTP_URL: url, MAIL_FROM: FROM },
    mails,
    tries,
    close: () => new Promise((resolve) => server.close(resolve)),
  };
}
