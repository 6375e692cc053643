import { action, defineConfig, field, flow, form } from 'koa-handrail';

const nameForm = form({ name: field.text() });
const deliveryForm = form({ delivery: field.choice({ options: ['collect', 'post'], control: 'radios' }) });
const addressForm = form({ address: field.multiline() });

const chooseDelivery = action({
  form: deliveryForm,
  outcomes: ['collect', 'post'],
  run: ({ input }) => input.delivery,
});

const orderCard = action({
  answers: { reader: nameForm, 'home?': addressForm },
  async run({ db, answers }) {
    await db.run('insert into cards (name, address) values ($1, $2)', [answers.reader.name, answers.home?.address]);
  },
});

const card = flow({
  runs: true,
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'reader' },
    'post:reader': { form: nameForm, to: 'delivery' },
    'post:delivery': { run: chooseDelivery, to: { collect: 'review', post: 'home' } },
    'post:home': { form: addressForm, to: 'review' },
    'post:order': { run: orderCard, to: 'ordered', final: true },
  },
  states: {
    reader: { allow: ['post:reader'] },
    delivery: { allow: ['post:delivery'] },
    home: { allow: ['post:home'] },
    review: { show: 'handrail/review', allow: ['post:order'] },
    ordered: {},
  },
});

export default defineConfig({ root: import.meta.dirname, flows: { card } });
