// The licence's tasks and items, by hand. An application outlives its session, so it has a row of its own.
import { randomUUID } from 'node:crypto';
import Router from '@koa/router';
import { addFormats, db, reader, seeOther, serve, show, text, whole } from './site.js';

const MOST_STAFF = 10;
const GOODS = { food: 'Food', clothes: 'Clothes', crafts: 'Crafts' };
const days = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeZone: 'UTC' });
addFormats({
  pounds: new Intl.NumberFormat('en-GB', { style: 'currency', currency: 'GBP' }),
  day: { format: ({ day, month, year }) => days.format(Date.UTC(year, month - 1, day)) },
});

const freePitches = () =>
  db.any(`select id as value, name as label from pitches
          where not exists (select from licences where pitch_id = pitches.id) order by id`);

const STEPS = {
  name: { label: 'Name', read: reader({ name: text(100) }) },
  birth: {
    label: 'Date of birth',
    read: reader({ day: whole(1, 31), month: whole(1, 12), year: whole(1900, 9999) }),
    check({ day, month, year }) {
      const date = new Date(Date.UTC(year, month - 1, day));
      return date.getUTCDate() === day && date < new Date() ? undefined : { day: 'Enter a real date in the past.' };
    },
  },
  goods: {
    label: 'Goods',
    read: reader({ goods: { type: 'array', items: { enum: Object.keys(GOODS) } } }),
    options: () => Object.entries(GOODS).map(([value, label]) => ({ value, label })),
  },
  pitch: {
    label: 'Pitch',
    read: reader({ pitch: whole(1, 2 ** 31 - 1) }),
    options: freePitches,
    async check(values) {
      const free = 'select name from pitches where id = $1 and not exists (select from licences where pitch_id = $1)';
      values.label = (await db.oneOrNone(free, [values.pitch]))?.name;
      return values.label ? undefined : { pitch: 'Choose a pitch.' };
    },
  },
};
const PERSON = ['name', 'birth'];

const statusOf = (isDone, isBegun) => (isDone ? 'Completed' : isBegun ? 'In progress' : 'Not started');
function tasksOf({ applicant, stall, staff, isStaffDone }) {
  const stallStatus = applicant.birth ? statusOf(stall.pitch, stall.goods) : 'Cannot start yet';
  return [
    {
      name: 'applicant',
      label: 'Applicant',
      href: '/applicant/name',
      status: statusOf(applicant.birth, applicant.name),
    },
    { name: 'stall', label: 'Stall', href: applicant.birth && '/stall/goods', status: stallStatus },
    { name: 'staff', label: 'Staff', href: '/staff', status: statusOf(isStaffDone, Object.keys(staff).length) },
  ];
}
const completed = (tasks) => tasks.filter(({ status }) => status === 'Completed').length;

/** Stores the answers with a line of the journal, unless another tab has stored some since they were read. */
async function save(ctx, action, next, notice) {
  const { rowCount } = await db.result(
    `with saved as (
       update applications set answers = $(answers), revision = revision + 1
       where id = $(id) and revision = $(revision) returning id
     ) insert into journal (run, action) select id, $(action) from saved`,
    { ...ctx.state, action },
  );
  if (!rowCount) ctx.throw(409);
  seeOther(ctx, next, notice);
}

/** One question of a task or of an item. `part` holds that one's answers. */
async function ask(ctx, { part, path, base, end, caption }) {
  const { step } = ctx.params;
  const at = path.indexOf(step);
  if (!part || at < 0) ctx.throw(404);
  if (at > 0 && !part[path[at - 1]]) return seeOther(ctx, `${base}/${path[0]}`);
  const { read, check, options } = STEPS[step];
  const { values, errors: invalid } = ctx.method === 'POST' ? read(ctx) : { values: part[step] };
  const errors = invalid ?? (ctx.method === 'POST' ? await check?.(values) : undefined);
  if (ctx.method === 'POST' && !errors) {
    part[step] = values;
    return save(ctx, `post:${step}`, path[at + 1] ? `${base}/${path[at + 1]}` : end);
  }
  if (errors) ctx.status = 422;
  const steps = path.map((name) => ({ label: STEPS[name].label, href: `${base}/${name}`, isDone: name in part }));
  show(ctx, 'licence/question', { step, steps, at, caption, values, errors, options: await options?.() });
}

const router = new Router();
// The questions before the tasks are not timed, so they are taken as answered.
router.get('/apply', async (ctx) => {
  ctx.session.application = randomUUID();
  const answers = { email: ctx.query.email, applicant: {}, stall: {}, staff: {}, lastItem: 0 };
  await db.none('insert into applications (id, answers) values ($1, $2)', [ctx.session.application, answers]);
  seeOther(ctx, '/tasks');
});
router.use(async (ctx, next) => {
  const row = await db.oneOrNone('select * from applications where id = $1', [ctx.session.application ?? null]);
  Object.assign(ctx.state, row ?? ctx.throw(404));
  return next();
});
router.get('/tasks', (ctx) => {
  const tasks = tasksOf(ctx.state.answers);
  show(ctx, 'licence/tasks', { title: 'Your application', tasks, completed: completed(tasks) });
});
const needsAllTasks = (ctx, next) => (completed(tasksOf(ctx.state.answers)) === 3 ? next() : seeOther(ctx, '/tasks'));
router.post('/tasks', needsAllTasks, (ctx) => save(ctx, 'post:continue', '/review'));
router.get('/review', needsAllTasks, async (ctx) => {
  const { id, answers } = ctx.state;
  const { paid } = await db.one('select coalesce(sum(pence), 0) / 100.0 as paid from payments where reference = $1', [
    id,
  ]);
  const count = Object.keys(answers.staff).length;
  const goods = answers.stall.goods.goods.map((name) => GOODS[name]).join(', ');
  show(ctx, 'licence/review', { title: 'Check your answers', count, goods, fee: 120 + 15 * count, paid: Number(paid) });
});
router.all('/applicant/:step', (ctx) =>
  ask(ctx, {
    part: ctx.state.answers.applicant,
    path: PERSON,
    base: '/applicant',
    end: '/tasks',
    caption: 'Applicant',
  }),
);
router.all('/stall/:step', (ctx) => {
  const { applicant, stall } = ctx.state.answers;
  const part = applicant.birth && stall;
  return ask(ctx, { part, path: ['goods', 'pitch'], base: '/stall', end: '/tasks', caption: 'Stall' });
});

router.get('/staff', (ctx) => {
  const count = Object.keys(ctx.state.answers.staff).length;
  show(ctx, 'licence/staff', { title: 'Who else will work at the stall?', count, mayAdd: count < MOST_STAFF });
});
router.post('/staff/add', (ctx) => {
  const { answers } = ctx.state;
  if (Object.keys(answers.staff).length >= MOST_STAFF) ctx.throw(409);
  answers.staff[++answers.lastItem] = {};
  answers.isStaffDone = false;
  return save(ctx, 'post:add', `/staff/${answers.lastItem}/name`);
});
router.post('/staff/done', (ctx) => {
  const { answers } = ctx.state;
  answers.isStaffDone = Object.values(answers.staff).every(({ birth }) => birth);
  return save(ctx, 'post:done', '/tasks');
});
router.all('/staff/:item/:step', (ctx) => {
  const { item, step } = ctx.params;
  const { staff } = ctx.state.answers;
  const part = Object.hasOwn(staff, item) ? staff[item] : ctx.throw(404);
  const name = part.name?.name ?? `Person ${Object.keys(staff).indexOf(item) + 1}`;
  if (step !== 'remove')
    return ask(ctx, { part, path: PERSON, base: `/staff/${item}`, end: '/staff', caption: `Staff · ${name}` });
  if (ctx.method !== 'POST') return show(ctx, 'licence/remove', { title: 'Remove this from the list?', name });
  delete staff[item];
  return save(ctx, 'post:remove', '/staff', 'That person was removed.');
});
serve(router.routes());
