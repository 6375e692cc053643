// The excerpts of docs/tasks.md and docs/holders.md.
import {
  action,
  type Context,
  condition,
  currentRun,
  description,
  field,
  flow,
  form,
  type Input,
  outcome,
  state,
  subflow,
  typed,
} from 'koa-handrail';

const nameForm = form({ name: field.text() });
const birthForm = form({ birth: field.date() });
const goodsForm = form({ goods: field.choices({ options: ['food', 'clothes'] }) });
const permitForm = form({ permit: field.file() });

const person = subflow({
  start: 'name',
  exits: { done: typed() },
  actions: { 'post:name': { form: nameForm, to: 'birth' }, 'post:birth': { form: birthForm, to: { exit: 'done' } } },
  states: { name: { allow: ['post:name'] }, birth: { allow: ['post:birth'] } },
});

const stall = subflow({
  start: 'goods',
  exits: { done: typed() },
  actions: { 'post:goods': { form: goodsForm, to: { exit: 'done' } } },
  states: { goods: { allow: ['post:goods'] } },
});

const permit = subflow({
  start: 'upload',
  exits: { done: typed() },
  actions: { 'post:upload': { form: permitForm, to: { exit: 'done' } } },
  states: { upload: { allow: ['post:upload'] } },
});

const personAnswers = { name: nameForm, birth: birthForm };

const submit = action({
  answers: { applicant: personAnswers, 'hygiene?': permitForm, staff: [personAnswers] },
  run({ answers }) {
    const names = [answers.applicant.name, ...answers.staff.map((member) => member.name)];
    return outcome('done', { params: { names } });
  },
});

const approve = action({
  async run(context) {
    const { reference } = currentRun(context);
    await context.db.run('insert into licences (reference, granted_by) values ($1, $2)', [reference, context.user?.id]);
  },
});

const sendBackForm = form({
  tasks: field.choices({ options: ['applicant', 'stall', 'staff'] }),
  note: field.multiline(),
});

const refusalForm = form({ reason: field.multiline() });

const refused = state({
  view: 'refused',
  answers: { assess: refusalForm },
  load: ({ answers }) => ({ reason: answers.assess.reason }),
});

const describe = description({
  answers: { applicant: nameForm },
  text: ({ answers }) => ['asked-by', { name: answers.applicant.name }],
});

type Person = Input<typeof nameForm> & Input<typeof birthForm>;

async function record(context: Context & { answers: { applicant: Person } }, decision: string) {
  await context.db.run('insert into decisions values ($1, $2)', [context.answers.applicant.name, decision]);
}

const turnDown = action({
  form: refusalForm,
  answers: { applicant: personAnswers },
  run: (context) => record(context, 'refused'),
});

const sellsFood = condition({ stall: goodsForm }, ({ stall }) => stall.goods.includes('food'));

flow({
  runs: { describe },
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'tasks' },
    'post:submit': { run: submit, to: 'assess', final: true },
    'post:approve': { run: approve, to: 'granted' },
    'post:refuse': { run: turnDown, to: 'refused' },
    'post:send-back': { form: sendBackForm, to: { reopen: 'tasks' } },
  },
  states: {
    tasks: {
      tasks: {
        applicant: { call: person },
        stall: { call: stall, needs: ['applicant'] },
        hygiene: { call: permit, when: sellsFood },
        staff: { each: person, max: 10 },
      },
      to: { done: 'review' },
    },
    review: { show: 'review', allow: ['post:submit'] },
    assess: { by: 'licences.assess', allow: ['post:approve', 'post:refuse', 'post:send-back'] },
    granted: { show: 'licence' },
    refused: { show: refused },
  },
});

flow({
  runs: true,
  entry: ['get:init'],
  actions: { 'get:init': { to: 'guests' } },
  states: {
    guests: { each: person, min: 1, max: 5, to: { done: 'review' } },
    review: {},
  },
});
