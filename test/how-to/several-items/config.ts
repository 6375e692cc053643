import { action, defineConfig, field, flow, form, subflow, typed } from 'koa-handrail';

const nameForm = form({ name: field.text() });
const mealForm = form({ meal: field.choice({ options: ['fish', 'vegetarian'], control: 'radios' }) });

const guest = subflow({
  start: 'name',
  exits: { done: typed() },
  actions: {
    'post:name': { form: nameForm, to: 'meal' },
    'post:meal': { form: mealForm, to: { exit: 'done' } },
  },
  states: { name: { allow: ['post:name'] }, meal: { allow: ['post:meal'] } },
});

const book = action({
  answers: { guests: [{ name: nameForm, meal: mealForm }] },
  async run({ db, answers }) {
    for (const { name, meal } of answers.guests) await db.run('insert into guests values ($1, $2)', [name, meal]);
  },
});

const dinner = flow({
  runs: true,
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'guests' },
    'post:book': { run: book, to: 'booked', final: true },
  },
  states: {
    guests: { each: guest, min: 1, max: 6, to: { done: 'review' } },
    review: { show: 'handrail/review', allow: ['post:book'] },
    booked: {},
  },
});

export default defineConfig({ root: import.meta.dirname, flows: { dinner } });
