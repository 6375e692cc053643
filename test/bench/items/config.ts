// A list of people inside a task list, as any application would declare it.
import { defineConfig, field, flow, form, subflow, typed } from 'koa-handrail';

const person = subflow({
  start: 'name',
  exits: { done: typed() },
  actions: {
    'post:name': { form: form({ name: field.text({ maxLength: 100 }) }), to: 'birth' },
    'post:birth': { form: form({ birth: field.date() }), to: { exit: 'done' } },
  },
  states: { name: { allow: ['post:name'] }, birth: { allow: ['post:birth'] } },
});

export default defineConfig({
  root: import.meta.dirname,
  menu: [{ label: 'apply', flow: 'apply' }],
  flows: {
    apply: flow({
      runs: true,
      entry: ['get:init'],
      actions: { 'get:init': { to: 'tasks' } },
      states: {
        tasks: { tasks: { staff: { each: person }, applicant: { call: person } }, to: { done: 'sent' } },
        sent: {},
      },
    }),
  },
});
