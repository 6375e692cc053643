import {
  confirmEmail,
  defineConfig,
  failedJobs,
  flow,
  keptEvents,
  passwordAuth,
  resumeByLink,
  subflow,
  typed,
  worklist,
} from 'koa-handrail';
import { decline, grant, sendBack } from './actions/decisions.ts';
import { mails } from './actions/mails.ts';
import { lapse, markPaid, remind, startPayment } from './actions/payment.ts';
import { birthForm, checkAge, chooseGoods, hygieneForm, nameForm, pitchForm } from './actions/questions.ts';
import { submit } from './actions/submit.ts';
import { checkoutHost, openPayments } from './payments/provider.ts';
import { paymentHook } from './payments/webhook.ts';
import { assess, describe, lapsed, licence, pay, refused, review, start } from './states/pages.ts';

// biome-ignore format: the machine reads as a table
const person = subflow({
  start: 'name',
  exits: { done: typed() },
  actions: {
    'post:name':  { form: nameForm,  to: 'birth' },
    'post:birth': { form: birthForm, to: { exit: 'done' } },
  },
  states: {
    name:  { allow: ['post:name'] },
    birth: { allow: ['post:birth'] },
  },
});

// biome-ignore format: the machine reads as a table
const stall = subflow({
  start: 'goods',
  exits: { done: typed() },
  actions: {
    'post:goods':   { run: chooseGoods,  to: { food: 'hygiene', other: 'pitch' } },
    'post:hygiene': { form: hygieneForm, to: 'pitch' },
    'post:pitch':   { form: pitchForm,   to: { exit: 'done' } },
  },
  states: {
    goods:   { allow: ['post:goods'] },
    hygiene: { allow: ['post:hygiene'] },
    pitch:   { allow: ['post:pitch'] },
  },
});

// biome-ignore format: the machine reads as a table
const apply = flow({
  runs: { describe },
  entry: ['get:init'],
  actions: {
    'get:init':       {                    to: 'eligible' },
    'post:eligible':  { run: checkAge,     to: { yes: 'contact', no: 'not-eligible' } },
    'post:submit':    { run: submit,       to: { due: 'pay', settled: 'assess' }, final: true },
    'post:pay':       { run: startPayment, to: 'pay' },
    'event:paid':     { run: markPaid,     to: 'assess' },
    'event:remind':   { run: remind,       to: 'pay' },
    'event:lapse':    { run: lapse,        to: 'lapsed' },
    'post:approve':   { run: grant,        to: 'granted', final: true },
    'post:refuse':    { run: decline,      to: 'refused', final: true },
    'post:send-back': { run: sendBack,     to: { reopen: 'tasks' } },
  },
  states: {
    eligible:       { allow: ['post:eligible'] },
    'not-eligible': { show: 'not-eligible', end: true },
    contact:        { call: confirmEmail(), to: { confirmed: 'tasks' } },
    tasks: {
      tasks: {
        applicant:  { call: person },
        stall:      { call: stall, needs: ['applicant'] },
        staff:      { each: person, max: 10 },
      },
      to: { done: 'review' },
    },
    review:         { show: review, allow: ['post:submit'] },
    pay:            { show: pay,    allow: ['post:pay', 'event:paid'], after: { '3 days': 'event:remind', '14 days': 'event:lapse' } },
    assess:         { show: assess, allow: ['post:approve', 'post:send-back', 'post:refuse'], by: 'licences.assess' },
    granted:        { show: licence },
    refused:        { show: refused },
    lapsed:         { show: lapsed },
  },
});

// biome-ignore format: the machine reads as a table
export default defineConfig({
  root: import.meta.dirname,
  name: 'licence',
  locales: ['en-GB', 'fr'],
  timeZone: 'Europe/London',
  templates: process.env.THEME ? [`koa-handrail/${process.env.THEME}`] : [],
  auth: { users: passwordAuth.users, signIn: 'account', rights: ['licences.assess', 'payments.review'] },
  services: { payments: openPayments },
  redirectHosts: [checkoutHost],
  webhooks: { payment: paymentHook },
  mails,
  menu: [
    { label: 'menu.work',   flow: 'work' },
    { label: 'menu.events', flow: 'events' },
    { label: 'menu.jobs',   flow: 'jobs' },
    { label: 'menu.users',  flow: 'users' },
  ],
  flows: {
    start:   flow({ entry: ['get:init'], actions: { 'get:init': { to: 'start' } }, states: { start: { show: start } } }),
    apply,
    resume:  resumeByLink(),
    work:    worklist({ right: 'licences.assess' }),
    events:  keptEvents({ right: 'payments.review' }),
    jobs:    failedJobs(),
    users:   passwordAuth.manageUsers(),
    account: passwordAuth.account({ home: 'work' }),
  },
});
