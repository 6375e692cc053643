// A flow with a task list: a task that needs and reads another, one that applies for some answers, and a list whose
// items have a branch, a file and items of their own. It ends with a holder, who may send it back.
import { action, condition, field, flow, form, passwordAuth, refuse, subflow, typed } from 'koa-handrail';
import { desk, probe } from './apps.ts';

export const adultForm = form({ adult: field.choice({ options: ['yes', 'no'] }) });
export const nameForm = form({ name: field.text() });
export const ageForm = form({ age: field.integer() });
export const goodsForm = form({ goods: field.choice({ options: ['food', 'drink', 'toys'] }) });
const pitchForm = form({ pitch: field.text() });
const fridgeForm = form({ fridge: field.text() });
const cellarForm = form({ cellar: field.text() });
const roleForm = form({ role: field.choice({ options: ['seller', 'driver'] }) });
const permitForm = form({ permit: field.file() });
const vanForm = form({ van: field.text() });

const done = { done: typed() };
const EXIT = { exit: 'done' };
const onePage = (name, its) =>
  subflow({
    start: name,
    exits: done,
    actions: { [`post:${name}`]: { form: its, to: EXIT } },
    states: { [name]: { allow: [`post:${name}`] } },
  });

export const person = subflow({
  start: 'name',
  exits: done,
  actions: { 'post:name': { form: nameForm, to: 'age' }, 'post:age': { form: ageForm, to: EXIT } },
  states: { name: { allow: ['post:name'] }, age: { allow: ['post:age'] } },
});

const chooseGoods = action({
  form: goodsForm,
  answers: { owner: ageForm },
  outcomes: ['cold', 'dry'],
  run({ input, answers }) {
    if (input.goods === 'drink' && answers.owner.age < 21) return refuse({ goods: 'nope' });
    return input.goods === 'food' ? 'cold' : 'dry';
  },
});

const stall = subflow({
  start: 'goods',
  exits: { ...done, cancelled: typed() },
  actions: {
    'post:goods': { run: chooseGoods, to: { cold: 'fridge', dry: 'pitch' } },
    'post:fridge': { form: fridgeForm, to: 'pitch' },
    'post:pitch': { form: pitchForm, to: EXIT },
    'post:cancel': { to: { exit: 'cancelled' } },
  },
  states: {
    goods: { allow: ['post:goods', 'post:cancel'] },
    fridge: { allow: ['post:fridge'] },
    pitch: { allow: ['post:pitch'] },
  },
});

export const helper = subflow({
  start: 'name',
  exits: done,
  actions: {
    'post:name': { form: nameForm, to: 'role' },
    'post:role': {
      run: action({ form: roleForm, outcomes: ['seller', 'driver'], run: ({ input }) => input.role }),
      to: { seller: EXIT, driver: 'permit' },
    },
    'post:permit': { form: permitForm, to: 'vans' },
  },
  states: {
    name: { allow: ['post:name'] },
    role: { allow: ['post:role'] },
    permit: { allow: ['post:permit'] },
    vans: { each: onePage('van', vanForm), min: 1, max: 2, to: { done: EXIT } },
  },
});

export const answers = {
  owner: { name: nameForm, age: ageForm },
  stall: { goods: goodsForm, 'fridge?': fridgeForm, pitch: pitchForm },
  'bar?': cellarForm,
  staff: [{ name: nameForm, role: roleForm, 'permit?': permitForm, 'vans?': [vanForm] }],
};

const submit = action({
  answers,
  async run({ db, answers }) {
    await db.run('insert into notes (title) values ($1:json)', [answers]);
  },
});

export const tasks = {
  owner: { call: person },
  stall: { call: stall, needs: ['owner'] },
  bar: {
    call: onePage('cellar', cellarForm),
    when: condition({ stall: goodsForm }, ({ stall }) => stall.goods === 'drink'),
  },
  staff: { each: helper, max: 3 },
};

const sendBackFormOf = (all) => form({ tasks: field.choices({ options: Object.keys(all) }), note: field.text() });
const shown = probe({ answers });

export const fair = {
  runs: true,
  json: true,
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'adult' },
    'post:adult': {
      run: action({ form: adultForm, outcomes: ['yes', 'no'], run: ({ input }) => input.adult }),
      to: { yes: 'tasks', no: 'too-young' },
    },
    'post:submit': { run: submit, to: 'assess', final: true },
    'post:approve': { to: 'granted' },
    'post:send-back': { form: sendBackFormOf(tasks), to: { reopen: 'tasks' } },
  },
  states: {
    adult: { allow: ['post:adult'] },
    'too-young': { end: true },
    tasks: { tasks, to: { done: 'review' } },
    review: { show: shown, allow: ['post:submit'] },
    assess: { by: 'fair.assess', allow: ['post:approve', 'post:send-back'] },
    granted: { show: shown },
  },
};

const account = flow({
  entry: ['get:init'],
  actions: {
    'get:init': { form: passwordAuth.wayBack, to: 'sign-in' },
    'post:sign-in': { run: passwordAuth.signIn, to: 'sign-in' },
  },
  states: { 'sign-in': { show: passwordAuth.page, allow: ['post:sign-in'] } },
});

/** The application, with some of the flow's tasks, actions, states or options changed. `undefined` removes one. */
export function fairConfig({ tasks: otherTasks, actions, states, ...options } = {}) {
  const merge = (base, changes) =>
    Object.fromEntries(Object.entries({ ...base, ...changes }).filter(([, value]) => value));
  const hub = { tasks: { ...fair.states.tasks, tasks: merge(tasks, otherTasks) } };
  const sendBack = { ...fair.actions['post:send-back'], form: sendBackFormOf(hub.tasks.tasks) };
  const changed = flow({
    ...fair,
    ...options,
    actions: merge({ ...fair.actions, 'post:send-back': sendBack }, actions),
    states: merge({ ...fair.states, ...hub }, states),
  });
  return desk(
    { account, fair: changed },
    { auth: { users: passwordAuth.users, signIn: 'account', rights: ['fair.assess'] } },
  );
}

/** Submits each step in turn. A name alone presses that button, and a function is given the page. */
export async function go(from, ...steps) {
  let page = await from;
  for (const step of steps) {
    if (typeof step === 'function') page = await step(page);
    else page = await (typeof step === 'string' ? page.click(`post:${step}`) : page.submit(`post:${step[0]}`, step[1]));
  }
  return page;
}

export const task = (name) => (page) => page.follow(`[data-task="${name}"] a`);
export const item = (key, control) => (page) => page.follow(`[data-key="${key}"] [data-item="${control}"]`);
export const statuses = ({ $ }) =>
  Object.fromEntries([...$('[data-task]')].map((row) => [$(row).attr('data-task'), $(row).attr('data-status')]));

export const owner = (age = 30) => [task('owner'), ['name', { name: 'Ada' }], ['age', { age }]];
export const stallOf = (goods = 'toys') => [task('stall'), ['goods', { goods }], ['pitch', { pitch: 'A1' }]];
export const seller = (name) => ['add', ['name', { name }], ['role', { role: 'seller' }]];
export const driver = (name, ...vans) => [
  'add',
  ['name', { name }],
  ['role', { role: 'driver' }],
  ['permit', { permit: new File([`permit of ${name}`], 'permit.txt') }],
  ...vans.flatMap((van) => ['add', ['van', { van }]]),
  'done',
];

export const toTasks = (visitor) => go(visitor.open('/fair'), ['adult', { adult: 'yes' }]);
export const toReview = (visitor, ...staff) =>
  go(toTasks(visitor), ...owner(), ...stallOf(), task('staff'), ...staff, 'done', 'continue');
