// A flow with tasks, a list and a holder, and no views of its own.

import {
  action,
  defineConfig,
  description,
  field,
  flow,
  form,
  passwordAuth,
  subflow,
  typed,
  worklist,
} from 'koa-handrail';
import { go } from '../../support/fair.ts';

export const nameForm = form({ name: field.text(), phone: field.phone({ optional: true }) });
const musicForm = form({ amplified: field.choice({ options: ['yes', 'no'] }) });
const soundForm = form({ musicEnds: field.time() });
const stallForm = form({
  kind: field.choice({ options: ['hot-food', 'games'] }),
  tables: field.integer(),
  opens: field.date(),
});

const oneStep = (name, its) =>
  subflow({
    start: name,
    exits: { done: typed() },
    actions: { [`post:${name}`]: { form: its, to: { exit: 'done' } } },
    states: { [name]: { allow: [`post:${name}`] } },
  });

const chooseMusic = action({ form: musicForm, outcomes: ['yes', 'no'], run: ({ input }) => input.amplified });

const event = subflow({
  start: 'music',
  exits: { done: typed() },
  actions: {
    'post:music': { run: chooseMusic, to: { yes: 'sound', no: { exit: 'done' } } },
    'post:sound': { form: soundForm, to: { exit: 'done' } },
  },
  states: { music: { allow: ['post:music'] }, sound: { allow: ['post:sound'] } },
});

const approve = action({
  answers: { organiser: nameForm, event: { music: musicForm, 'sound?': soundForm } },
  run: async ({ db, answers }) =>
    void (await db.one('select $(phone) a, $(musicEnds) b', { ...answers.organiser, ...answers.event })),
});

const askedBy = description({
  answers: { organiser: nameForm },
  text: ({ answers }) => ['asked-by', answers.organiser],
});
const sendBackForm = form({ tasks: field.choices({ options: ['organiser', 'stalls'] }), note: field.multiline() });

export const MESSAGES = {
  'views/messages/en.json': JSON.stringify({
    'asked-by': 'Asked for by {name}',
    party: {
      tasks: { organiser: 'About you', stalls: 'Your stalls' },
      lists: { item: '{kind}, {tables, plural, one {# table} other {# tables}}, {opens}' },
    },
    options: { kind: { 'hot-food': 'Something to eat' } },
  }),
};

export const street = (root, { describe = askedBy, decide = approve, ...rest } = {}) =>
  defineConfig({
    root,
    locales: ['en-GB'],
    auth: { users: passwordAuth.users, signIn: 'account', rights: ['decide', 'other'] },
    flows: {
      party: flow({
        runs: { describe },
        entry: ['get:init'],
        actions: {
          'get:init': { to: 'overview' },
          'post:send': { to: 'decide' },
          'post:approve': { run: decide, to: 'approved' },
          'post:send-back': { form: sendBackForm, to: { reopen: 'overview' } },
        },
        states: {
          overview: {
            tasks: {
              organiser: { call: oneStep('name', nameForm) },
              event: { call: event },
              stalls: { each: oneStep('stall', stallForm) },
            },
            to: { done: 'review' },
          },
          review: { show: 'handrail/review', allow: ['post:send'] },
          decide: { by: 'decide', allow: ['post:approve', 'post:send-back'] },
          approved: {},
        },
      }),
      work: worklist({ right: 'decide' }),
      account: passwordAuth.account({ home: 'work' }),
    },
    ...rest,
  });

const task = (name) => (page) => page.openTask(name);

export const named = (visitor) => go(visitor.open('/party'), task('organiser'), ['name', { name: 'Ada' }]);

export const toStalls = (visitor) =>
  go(named(visitor), task('event'), ['music', { amplified: 'no' }], task('stalls'), 'add', [
    'stall',
    { kind: 'hot-food', tables: 2, opens: '2031-08-04' },
  ]);

export const sent = (visitor) => go(toStalls(visitor), 'done', 'continue', 'send');
