import { action, defineConfig, field, flow, form, subflow, typed } from 'koa-handrail';

const nameForm = form({ name: field.text() });
const phoneForm = form({ phone: field.phone() });
const sizeForm = form({ size: field.choice({ options: ['half', 'full'], control: 'radios' }) });

const aboutYou = subflow({
  start: 'name',
  exits: { done: typed() },
  actions: {
    'post:name': { form: nameForm, to: 'phone' },
    'post:phone': { form: phoneForm, to: { exit: 'done' } },
  },
  states: { name: { allow: ['post:name'] }, phone: { allow: ['post:phone'] } },
});

const aboutPlot = subflow({
  start: 'size',
  exits: { done: typed() },
  actions: { 'post:size': { form: sizeForm, to: { exit: 'done' } } },
  states: { size: { allow: ['post:size'] } },
});

const send = action({
  answers: { gardener: { name: nameForm, phone: phoneForm }, plot: sizeForm },
  async run({ db, answers: { gardener, plot } }) {
    await db.run('insert into requests values ($1, $2, $3)', [gardener.name, gardener.phone, plot.size]);
  },
});

const allotment = flow({
  runs: true,
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'overview' },
    'post:send': { run: send, to: 'sent', final: true },
  },
  states: {
    overview: {
      tasks: {
        gardener: { call: aboutYou },
        plot: { call: aboutPlot, needs: ['gardener'] },
      },
      to: { done: 'review' },
    },
    review: { show: 'handrail/review', allow: ['post:send'] },
    sent: {},
  },
});

export default defineConfig({ root: import.meta.dirname, flows: { allotment } });
