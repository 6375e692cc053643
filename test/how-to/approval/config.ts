import {
  action,
  currentRun,
  defineConfig,
  field,
  flow,
  form,
  outcome,
  passwordAuth,
  refuse,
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

const leave = flow({
  runs: { describe: ({ params }) => ['asked-by', { name: '', ...params }] },
  right: 'signed-in',
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'dates' },
    'post:ask': { run: ask, to: 'decide' },
    'post:approve': { run: approve, to: 'approved' },
    'post:send-back': { form: form({ note: field.multiline() }), to: { reopen: 'dates' } },
  },
  states: {
    dates: { allow: ['post:ask'] },
    decide: { by: 'leave.approve', allow: ['post:approve', 'post:send-back'] },
    approved: {},
  },
});

export default defineConfig({
  root: import.meta.dirname,
  auth: { users: passwordAuth.users, signIn: 'account', rights: ['leave.approve'] },
  flows: {
    leave,
    work: worklist({ right: 'leave.approve' }),
    users: passwordAuth.manageUsers(),
    account: passwordAuth.account({ home: 'leave' }),
  },
});
