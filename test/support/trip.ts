// A flow with a branch, a later branch that depends on an earlier answer, a subflow called twice, and a final action.
import { action, field, flow, form, outcome, passwordAuth, refuse, subflow, typed, unfinishedRuns } from 'koa-handrail';
import { desk, probe } from './apps.ts';

export const whoForm = form({ name: field.text(), age: field.integer(), pin: field.password({ optional: true }) });
const modeForm = form({ mode: field.choice({ options: ['bus', 'car'] }) });
export const plateForm = form({ plate: field.text() });
const cityForm = form({ city: field.text() });
const shelves = ({ db }) => db.any("select id as value, 'Shelf ' || id as label from shelves");
const streetForm = form({ street: field.text(), shelf: field.choice({ options: shelves, optional: true }) });

const chooseMode = action({
  form: modeForm,
  answers: { who: whoForm },
  outcomes: ['bus', 'car', 'young'],
  run({ input, answers }) {
    if (input.mode === 'bus') return answers.who.age < 12 ? 'young' : 'bus';
    return answers.who.age < 18 ? refuse({ mode: 'nope' }) : outcome('car', { params: { driving: true } });
  },
});

const leavePlace = action({
  form: streetForm,
  answers: { city: cityForm },
  run: ({ answers, params }) => outcome('done', { params: { cities: [...(params.cities ?? []), answers.city.city] } }),
});

const place = subflow({
  start: 'city',
  exits: { done: typed() },
  actions: { 'post:city': { form: cityForm, to: 'street' }, 'post:street': { run: leavePlace, to: { exit: 'done' } } },
  states: { city: { allow: ['post:city'] }, street: { allow: ['post:street'] } },
});

const answers = {
  who: whoForm,
  mode: modeForm,
  'plate?': plateForm,
  from: form({ ...cityForm.fields, ...streetForm.fields }),
  to: cityForm,
};

const book = action({
  answers,
  outcomes: ['booked', 'full'],
  async run({ db, answers }) {
    if (answers.to.city === 'Full') return outcome('full', { warning: 'careful' });
    await db.run('insert into notes (title) values ($1:json)', [answers]);
    return 'booked';
  },
});

export const trip = {
  runs: true,
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'who' },
    'get:help': { to: 'help' },
    'post:who': { form: whoForm, to: 'mode' },
    'post:mode': { run: chooseMode, to: { bus: 'from', car: 'plate', young: 'guardian' } },
    'post:plate': { form: plateForm, to: 'from' },
    'post:guardian': { to: 'from' },
    'post:book': { run: book, to: { booked: 'ticket', full: 'mode' }, final: 'booked' },
    'post:quit': { to: { flow: 'account', action: 'get:lobby' }, final: true },
  },
  states: {
    who: { allow: ['post:who'] },
    mode: { allow: ['post:mode', 'get:help'] },
    help: { show: probe({ answers: { who: whoForm } }) },
    plate: { allow: ['post:plate'] },
    guardian: { allow: ['post:guardian'] },
    from: { call: place, to: { done: 'to' } },
    to: { call: place, to: { done: 'review' } },
    review: { show: probe({ answers }), allow: ['post:book', 'post:quit'] },
    ticket: { show: probe({ answers }) },
  },
};

const account = flow({
  entry: ['get:init', 'get:lobby', 'get:unfinished'],
  everywhere: ['post:sign-out'],
  actions: {
    'get:init': { form: passwordAuth.wayBack, to: 'sign-in' },
    'get:lobby': { to: 'lobby' },
    'get:unfinished': { to: 'unfinished' },
    'post:sign-in': { run: passwordAuth.signIn, to: 'lobby' },
    'post:sign-out': { run: passwordAuth.signOut, to: { flow: 'account' } },
    'post:discard': { run: unfinishedRuns.discard, to: 'unfinished' },
  },
  states: {
    'sign-in': { show: passwordAuth.page, allow: ['post:sign-in'] },
    lobby: {},
    unfinished: { show: unfinishedRuns.list, allow: ['post:discard'], right: 'signed-in' },
  },
});

/** The application, with some of the flow's actions, states or options changed. `undefined` removes one. */
export function tripConfig({ actions, states, ...options } = {}) {
  const merge = (base, changes) =>
    Object.fromEntries(Object.entries({ ...base, ...changes }).filter(([, value]) => value));
  const changed = flow({
    ...trip,
    ...options,
    actions: merge(trip.actions, actions),
    states: merge(trip.states, states),
  });
  return desk(
    { account, trip: changed },
    { auth: { users: passwordAuth.users, signIn: 'account' }, locales: ['en', 'fr'] },
  );
}

/** Submits each step in turn. */
export async function walk(from, ...steps) {
  let page = await from;
  for (const [name, typing] of steps) page = await page.submit(`post:${name}`, typing);
  return page;
}

export const WHO = ['who', { name: 'Ada', age: 30 }];
export const BY_CAR = [
  ['mode', { mode: 'car' }],
  ['plate', { plate: 'AB-1' }],
];
export const BY_BUS = [['mode', { mode: 'bus' }]];
export const PLACES = [
  ['city', { city: 'Here' }],
  ['street', { street: 'High' }],
  ['city', { city: 'There' }],
  ['street', { street: 'Low' }],
];
