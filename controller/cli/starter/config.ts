import { defineConfig, flow } from 'koa-handrail';
import { book } from './actions/signup/book.ts';
import { personForm } from './actions/signup/person.ts';
import { ticket } from './states/signup/ticket.ts';

export default defineConfig({
  root: import.meta.dirname,
  name: 'workshop',
  flows: {
    signup: flow({
      runs: true,
      journal: true,
      entry: ['get:init'],
      actions: {
        'get:init': { to: 'person' },
        'post:person': { form: personForm, to: 'review' },
        'post:book': { run: book, to: 'ticket', final: true },
      },
      states: {
        person: { allow: ['post:person'] },
        review: { show: 'handrail/review', allow: ['post:book'] },
        ticket: { show: ticket },
      },
    }),
  },
});
