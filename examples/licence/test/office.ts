// The application with a real SMTP server, and the stand-in whatever STRIPE_KEY says here.

import { once } from 'node:events';
import { passwordAuth } from 'koa-handrail';
import { appStarter } from 'koa-handrail/testing';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import config from '../config.ts';
import { openPayments } from '../payments/provider.ts';
import { deliver, paymentOf, toReview, toTasks, WEBHOOK_SECRET } from './journey.ts';

export function officeStarter(test) {
  const start = appStarter(test);
  const received = [];
  const smtp = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    onData: (stream, _, done) => simpleParser(stream).then((mail) => received.push(mail) && done(), done),
  });
  test.before(() => once(smtp.listen(0, '127.0.0.1'), 'listening'));
  test.before.each(() => void received.splice(0));
  test.after(() => new Promise((resolve) => smtp.close(resolve)));

  return async (payments = (context) => openPayments(context, { STRIPE_WEBHOOK_SECRET: WEBHOOK_SECRET })) => {
    const app = await start(config, {
      services: { payments },
      smtp: { url: `smtp://127.0.0.1:${smtp.server.address().port}`, from: 'licences@example.org' },
    });
    let people = 0;
    const office = {
      app,
      async mailsTo(address) {
        await app.runJobs();
        return received.filter(({ to }) => to.text === address);
      },
      /** The subjects of the mail that followed the code and the link. */
      newsFor: async ({ email }) => (await office.mailsTo(email)).slice(2).map(({ subject }) => subject),
      user: async (...rights) =>
        app.signedIn(await passwordAuth.createUser(app.db, { login: `user${++people}`, rights })),

      async reviewed({ language = 'en-GB', ...answers } = {}) {
        const email = `applicant${++people}@example.org`;
        const tasks = await toTasks(app.visitor({ 'Accept-Language': language }), email, office.mailsTo);
        return { email, page: await toReview(tasks, answers) };
      },
      async submitted(answers?) {
        const { email, page: review } = await office.reviewed(answers);
        const page = await review.click('post:submit');
        return { email, page, reference: page.value('reference') };
      },
      async paid(answers?) {
        const application = await office.submitted(answers);
        await deliver(app.url, paymentOf(application.reference, application.page.value('fee') * 100));
        return { ...application, page: await application.page.refresh() };
      },

      /** The application as a new caseworker sees it. */
      async open({ reference }) {
        const list = await (await office.user('licences.assess')).open('/work');
        return list.click('get:open', { key: reference });
      },
      /** Opens the link of the latest mail in a new browser. */
      async resume({ email }) {
        const [link] = /http\S+/.exec((await office.mailsTo(email)).at(-1).text);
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
