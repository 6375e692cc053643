import { defineConfig, field, flow, form } from 'koa-handrail';

const repair = flow({
  runs: {
    version: 2,
    upgrade({ version, answers }) {
      if (version < 2 && answers.fault) answers.fault = { description: answers.fault.text };
    },
  },
  renamed: { problem: 'fault' },
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'fault' },
    'post:problem': { form: form({ description: field.multiline() }), to: 'visit' },
    'post:book': { form: form({ day: field.date() }), to: 'booked', final: true },
  },
  states: { fault: { allow: ['post:problem'] }, visit: { allow: ['post:book'] }, booked: {} },
});

export default defineConfig({ root: import.meta.dirname, flows: { repair } });
