import { defineConfig, field, flow, form } from 'koa-handrail';
import config from '../config.ts';

const repair = flow({
  runs: true,
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'problem' },
    'post:problem': { form: form({ text: field.multiline() }), to: 'visit' },
    'post:book': { form: form({ day: field.date() }), to: 'booked', final: true },
  },
  states: { problem: { allow: ['post:problem'] }, visit: { allow: ['post:book'] }, booked: {} },
});

export default defineConfig({ root: config.root, flows: { repair } });
