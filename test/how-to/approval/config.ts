import {
  action,
  currentRun,
  defineConfig,
  description,
  field,
  flow,
  form,
  mail,
  outcome,
  passwordAuth,
  refuse,
  typed,
  worklist,
} from 'koa-handrail';

const leaveForm = form({ firstDay: field.date(), days: field.integer({ min: 1, max: 20 }) });

const ask = action({ form: leaveForm, run: ({ user }) => outcome('done', { params: { name: user?.name } }) });

const approve = action({
  answers: { dates: leaveForm },
  async run(context) {
    const { userId } = currentRun(context);
    if (userId === context.user?.id) return refuse('own-request');
    const { firstDay, days } = context.answers.dates;
    await context.db.run('insert into absences values ($1, $2, $3)', [userId, firstDay, days]);
    return 'done';
  },
});

const reminder = mail({ view: 'mail/reminder', values: typed<{ url: string }>() });

const remind = action({
  async run(context) {
    for (const to of await passwordAuth.recipients(context, 'leave.approve'))
      await reminder.send(context, { to, values: { url: currentRun(context).address } });
  },
});

const describe = description({
  params: typed<{ name: string }>(),
  answers: { dates: leaveForm },
  text: ({ params, answers }) => ['asked-by', { name: params.name, days: answers.dates.days }],
});

const leave = flow({
  runs: { describe },
  right: 'signed-in',
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'dates' },
    'post:ask': { run: ask, to: 'decide' },
    'post:approve': { run: approve, to: 'approved' },
    'post:send-back': { form: form({ note: field.multiline() }), to: { reopen: 'dates' } },
    'event:remind': { run: remind, to: 'decide' },
  },
  states: {
    dates: { allow: ['post:ask'] },
    decide: { by: 'leave.approve', allow: ['post:approve', 'post:send-back'], after: { '3 days': 'event:remind' } },
    approved: {},
  },
});

export default defineConfig({
  root: import.meta.dirname,
  auth: { users: passwordAuth.users, signIn: 'account', rights: ['leave.approve'] },
  mails: { reminder },
  flows: {
    leave,
    work: worklist({ right: 'leave.approve' }),
    users: passwordAuth.manageUsers(),
    account: passwordAuth.account({ home: 'leave' }),
  },
});
