// A flow with tasks, a list, a payment with deadlines, and a holder who may send it back.
import { condition, field, flow, form, subflow, typed } from 'koa-handrail';

export const nameForm = form({ name: field.text() });

export const person = subflow({
  start: 'name',
  exits: { done: typed() },
  actions: { 'post:name': { form: nameForm, to: 'age' }, 'post:age': { to: { exit: 'done' } } },
  states: { name: { allow: ['post:name'] }, age: { allow: ['post:age'] } },
});

export const TASKS = {
  applicant: { call: person },
  partner: {
    call: person,
    needs: ['applicant'],
    when: condition({ applicant: nameForm }, ({ applicant }) => applicant.name !== 'Solo'),
  },
  staff: { each: person, max: 3 },
};

const ACTIONS = {
  'get:init': { to: 'start' },
  'post:start': { to: 'tasks' },
  'post:too-young': { to: 'not-eligible' },
  'post:submit': { to: 'pay', final: true },
  'event:paid': { to: 'assess', firedByCode: true },
  'event:remind': { to: 'pay' },
  'event:lapse': { to: 'lapsed' },
  'post:approve': { to: 'granted' },
  'post:send-back': { to: { reopen: 'tasks' } },
};

const STATES = {
  start: { allow: ['post:start', 'post:too-young'] },
  'not-eligible': { end: true },
  tasks: { tasks: TASKS, to: { done: 'review' } },
  review: { allow: ['post:submit'] },
  pay: { allow: ['event:paid'], after: { '3 days': 'event:remind', '14 days': 'event:lapse' } },
  assess: { by: 'assess', allow: ['post:approve', 'post:send-back'] },
  granted: {},
  lapsed: {},
};

/** The flow, with some of its actions or states changed. `undefined` removes one. */
export function market({ actions = {}, states = {} } = {}) {
  const merge = (base, changes) => Object.fromEntries(Object.entries({ ...base, ...changes }).filter(([, its]) => its));
  return flow({ runs: true, entry: ['get:init'], actions: merge(ACTIONS, actions), states: merge(STATES, states) });
}
