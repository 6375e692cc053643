// The benchmark's journey, as any application would declare it. With STATES, idle states fill the flow up to that number.
import { action, defineConfig, field, flow, form, outcome, state, typed } from 'koa-handrail';

const text = field.text({ maxLength: 100 });
const contact = form({ name: text, email: field.email(), phone: field.phone() });
const delivery = form({ street: text, city: text, quantity: field.integer({ min: 1, max: 99 }) });

const place = action({
  answers: { contact, delivery },
  async run({ db, answers }) {
    const { number } = await db.one(
      `insert into orders (name, email, phone, street, city, quantity)
       values ($(name), $(email), $(phone), $(street), $(city), $(quantity)) returning number`,
      { ...answers.contact, ...answers.delivery },
    );
    return outcome('done', { params: { number } });
  },
});

// They lie beyond a detour from the review, which is the worst place for them: every page looks ahead for its progress.
const idle = Array.from({ length: Math.max(Number(process.env.STATES ?? 0) - 4, 0) }, (_, index) => `idle${index}`);

export default defineConfig({
  root: import.meta.dirname,
  menu: [{ label: 'order', flow: 'order' }],
  flows: {
    order: flow({
      runs: true,
      entry: ['get:init'],
      actions: {
        'get:init': { to: 'contact' },
        'post:contact': { form: contact, to: 'delivery' },
        'post:delivery': { form: delivery, to: 'review' },
        'post:place': { run: place, to: 'receipt', final: true },
        ...Object.fromEntries(idle.map((name) => [`post:${name}`, { to: name }])),
      },
      states: {
        contact: { allow: ['post:contact'] },
        delivery: { allow: ['post:delivery'] },
        review: { show: 'review', allow: ['post:place', ...idle.slice(0, 1).map((name) => `post:${name}`)] },
        receipt: { show: state({ view: 'receipt', params: typed<{ number: number }>() }) },
        ...Object.fromEntries(
          idle.map((name, index) => [name, { allow: [idle[index + 1] ? `post:${idle[index + 1]}` : 'post:delivery'] }]),
        ),
      },
    }),
  },
});
