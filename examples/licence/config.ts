import { defineConfig, flow, subflow, typed } from 'koa-handrail';
import { birthForm, checkAge, chooseGoods, hygieneForm, nameForm, pitchForm } from './actions/questions.ts';
import { submit } from './actions/submit.ts';
import { pay, review, start } from './states/pages.ts';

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
  runs: true,
  entry: ['get:init'],
  actions: {
    'get:init':       {                    to: 'eligible' },
    'post:eligible':  { run: checkAge,     to: { yes: 'tasks', no: 'not-eligible' } },
    'post:submit':    { run: submit,       to: { due: 'pay', settled: 'pay' }, final: true },
  },
  states: {
    eligible:       { allow: ['post:eligible'] },
    'not-eligible': { show: 'not-eligible', end: true },
    tasks: {
      tasks: {
        applicant:  { call: person },
        stall:      { call: stall, needs: ['applicant'] },
        staff:      { each: person, max: 10 },
      },
      to: { done: 'review' },
    },
    review:         { show: review, allow: ['post:submit'] },
    pay:            { show: pay },
  },
});

// biome-ignore format: the machine reads as a table
export default defineConfig({
  root: import.meta.dirname,
  name: 'licence',
  locales: ['en-GB', 'fr'],
  timeZone: 'Europe/London',
  flows: {
    start:   flow({ entry: ['get:init'], actions: { 'get:init': { to: 'start' } }, states: { start: { show: start } } }),
    apply,
  },
});
