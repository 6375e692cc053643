import { action, field, form, outcome, typed } from 'koa-handrail';
import type { TestApp } from 'koa-handrail/testing';

declare const app: TestApp;

const note = form({ note: field.text() });
const addNote = action({
  form: note,
  params: typed<{ number: number }>(),
  run: async ({ input }) => outcome('done', { params: { length: input.note.length } }),
});
const review = action({ answers: { note }, run() {} });

const result = await app.call(addNote, { input: { note: 'No nuts' }, params: { number: 1 } });
export const length: number = result.params.length;
await app.call(review, { answers: { note: { note: 'No nuts' } } });
await app.call(addNote, { input: { note: 'No nuts' } }); // error: not assignable
await app.call(addNote, { input: { note: 1 }, params: { number: 1 } }); // error: not assignable to type 'string'
await app.call(review, {}); // error: not assignable
