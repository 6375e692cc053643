// The application with a real SMTP server, and the stand-in whatever STRIPE_KEY says here.

import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { passwordAuth, type ServiceContext } from 'koa-handrail';
import { appStarter } from 'koa-handrail/testing';
import { type ParsedMail, simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import type { Test } from 'uvu';
import config from '../config.ts';
import { openPayments, type Payments } from '../payments/provider.ts';
import { type Answers, deliver, paymentOf, toReview, toTasks, WEBHOOK_SECRET } from './journey.ts';

type Applying = Answers & { language?: string };

export type Office = Awaited<ReturnType<ReturnType<typeof officeStarter>>>;

const standIn = (context: ServiceContext): Promise<Payments> =>
  openPayments(context, { STRIPE_WEBHOOK_SECRET: WEBHOOK_SECRET });

export function officeStarter(test: Test) {
  const start = appStarter(test);
  const received: ParsedMail[] = [];
  const smtp = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    onData: (stream, _, done) => simpleParser(stream).then((mail) => received.push(mail) && done(), done),
  });
  test.before(async () => void (await once(smtp.listen(0, '127.0.0.1'), 'listening')));
  test.before.each(() => void received.splice(0));
  test.after(() => new Promise<void>((resolve) => smtp.close(resolve)));

  return async (payments = standIn) => {
    const app = await start(config, {
      services: { payments },
      smtp: { url: `smtp://127.0.0.1:${(smtp.server.address() as AddressInfo).port}`, from: 'licences@example.org' },
    });
    let people = 0;
    const office = {
      app,
      async mailsTo(address: string) {
        await app.runJobs();
        return received
          .filter(({ to }) => [to].flat()[0]?.text === address)
          .map(({ subject, text = '', html }) => ({ subject, text, html: html || '' }));
      },
      /** The subjects of the mail that followed the code and the link. */
      newsFor: async ({ email }: { email: string }) =>
        (await office.mailsTo(email)).slice(2).map(({ subject }) => subject),
      user: async (...rights: string[]) =>
        app.signedIn(await passwordAuth.createUser(app.db, { login: `user${++people}`, rights })),

      async reviewed({ language = 'en-GB', ...answers }: Applying = {}) {
        const email = `applicant${++people}@example.org`;
        const tasks = await toTasks(app.visitor({ 'Accept-Language': language }), email, office.mailsTo);
        return { email, page: await toReview(tasks, answers) };
      },
      async submitted(answers?: Applying) {
        const { email, page: review } = await office.reviewed(answers);
        const page = await review.click('post:submit');
        return { email, page, reference: page.value('reference') };
      },
      async paid(answers?: Applying) {
        const application = await office.submitted(answers);
        await deliver(app.url, paymentOf(application.reference, Number(application.page.value('fee')) * 100));
        return { ...application, page: await application.page.refresh() };
      },

      /** The application as a new caseworker sees it. */
      async open({ reference }: { reference: string }) {
        const list = await (await office.user('licences.assess')).open('/work');
        return list.click('get:open', { key: reference });
      },
      /** Opens the link of the latest mail in a new browser. */
      async resume({ email }: { email: string }) {
        const [link = ''] = (await office.mailsTo(email)).at(-1)?.text.match(/http\S+/) ?? [];
        return (await app.visitor().open(link)).click('post:resume');
      },
      counted: async () => (await app.db.any('select pence from payments order by id')).map(({ pence }) => pence),
      async kept() {
        const page = await (await office.user('payments.review')).open('/events');
        return page.keys.map((key) => ({
          status: page.row(key).element.attr('data-status'),
          text: page.row(key).text,
        }));
      },
    };
    return office;
  };
}
