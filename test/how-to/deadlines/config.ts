import { action, defineConfig, field, flow, form, mail, resumeByLink, resumeLink, typed } from 'koa-handrail';

const emailForm = form({ email: field.email() });

const reminder = mail({ view: 'mail/reminder', values: typed<{ url: string }>() });

const remind = action({
  answers: { contact: emailForm },
  async run(context) {
    const { email } = context.answers.contact;
    await reminder.send(context, { to: email, values: { url: await resumeLink(context, email) } });
  },
});

const place = flow({
  runs: true,
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'contact' },
    'post:reserve': { form: emailForm, to: 'reserved', final: true },
    'post:confirm': { to: 'confirmed', final: true },
    'event:remind': { run: remind, to: 'reserved' },
    'event:lapse': { to: 'lapsed' },
  },
  states: {
    contact: { allow: ['post:reserve'] },
    reserved: { allow: ['post:confirm'], after: { '2 days': 'event:remind', '7 days': 'event:lapse' } },
    confirmed: {},
    lapsed: {},
  },
});

export default defineConfig({
  root: import.meta.dirname,
  mails: { reminder },
  flows: { place, resume: resumeByLink() },
});
