import { action, confirmEmail, defineConfig, field, flow, form, mail, resumeByLink, typed } from 'koa-handrail';

const emailForm = form({ email: field.email() });

const welcome = mail({ view: 'mail/welcome', values: typed<{ name: string }>() });

const joinChoir = action({
  form: form({ name: field.text() }),
  answers: { contact: emailForm },
  async run(context) {
    await welcome.send(context, { to: context.answers.contact.email, values: { name: context.input.name } });
  },
});

const join = flow({
  runs: true,
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'contact' },
    'post:join': { run: joinChoir, to: 'joined', final: true },
  },
  states: {
    contact: { call: confirmEmail(), to: { confirmed: 'name' } },
    name: { allow: ['post:join'] },
    joined: {},
  },
});

export default defineConfig({
  root: import.meta.dirname,
  mails: { welcome },
  flows: { join, resume: resumeByLink() },
});
