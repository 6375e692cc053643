import { action, defineConfig, field, form, type Input, outcome, refuse, state, type Upload } from 'koa-handrail';
import { noteForm, noteKey, type Same } from './parts.ts';

const everyField = form({
  name: field.text(),
  note: field.multiline({ optional: true }),
  page: field.integer({ default: 1 }),
  price: field.money({ currency: 'EUR' }),
  urgent: field.boolean(),
  method: field.choice({ options: ['collect', 'deliver'] }),
  category: field.choice({ options: async () => [1, 2].map((value) => ({ value, label: 'x' })), optional: true }),
  columns: field.choices({ options: ['code', 'name'] }),
  rows: field.group(noteKey),
  day: field.when({ urgent: true }, field.date()),
  client: field.lookup({ search: () => [1].map((value) => ({ value, label: 'x' })) }),
  scan: field.file(),
});

export const inferred: Same<
  Input<typeof everyField>,
  {
    name: string;
    note?: string | undefined;
    page: number;
    price: string;
    urgent: boolean;
    method: 'collect' | 'deliver';
    category?: number | undefined;
    columns: ('code' | 'name')[];
    rows: { id: number }[];
    day?: string | undefined;
    client: { value: number; label: string };
    scan: Upload;
  }
> = true;

form(noteKey.fields, { rules: [{ fields: ['di'], check: () => false }] }); // error: "di"
field.integer({ check: (number) => number.trim() }); // error: trim
field.text({ maxLenght: 3 }); // error: maxLenght
field.choice({ options: ['a', 'b'], default: 'c' }); // error: "c"

action({
  form: noteForm,
  run({ input, params }) {
    input.titel; // error: titel
    input.pages.toFixed(); // error: possibly 'undefined'
    params.id; // error: 'id'
  },
});

action({
  outcomes: ['saved'],
  run: () => 'svaed', // error: "svaed"
});

action({
  outcomes: ['saved'],
  run: () => outcome('svaed'), // error: "svaed"
});

action({
  outcomes: ['saved'],
  run() {}, // error: void
});

action({
  form: noteForm,
  run: () => refuse({ titel: 'empty' }), // error: "titel"
});

action({
  answers: { note: noteForm, 'key?': noteKey },
  run({ answers }) {
    answers.note.title.trim();
    answers.key.id; // error: possibly 'undefined'
    answers.other; // error: other
  },
});

state({
  outcomes: ['gone'],
  load: () => outcome('goen'), // error: "goen"
});

state({
  load: async () => ({ total: 1 }),
  remember: (model) => ({ total: model.totla }), // error: totla
});

declare module 'koa-handrail' {
  interface Services {
    mail: { send(to: string): void };
  }
  interface SessionData {
    basket?: string[];
  }
}

action({
  run({ services, session }) {
    services.mail.send('someone@example.com');
    services.post; // error: post
    session.basket = [1]; // error: number
  },
});

defineConfig({
  root: '.',
  flows: {},
  services: { mail: () => ({}) }, // error: send
});
