import { action, type Context, field, form, type Message, outcome, typed } from 'koa-handrail';
import { agendaOf, type Slot, takeSlot } from '../db/agenda.ts';
import { clients, doctors } from '../db/tables.ts';

const MOST_SUGGESTED = 20;

export interface Client {
  id: number;
  name: string;
}

async function whyUnavailable({ db, today }: Context, { doctor, day, time }: Slot): Promise<Message | undefined> {
  if (day < today) return 'booking.past';
  const line = (await agendaOf(db, doctor, day)).find((each) => each.time === time);
  if (!line) return ['booking.no-slot', { time }];
  return line.appointment ? ['booking.taken', { time }] : undefined;
}

export const startAtSlot = action({
  form: form({ doctor: doctors.choice(), day: field.date(), time: field.time() }),
  outcomes: ['free', 'unavailable'],
  async run(context) {
    const warning = await whyUnavailable(context, context.input);
    return warning
      ? outcome('unavailable', { params: context.input, warning })
      : outcome('free', { params: context.input });
  },
});

export const chooseSlot = action({
  form: form({
    doctor: doctors.choice(),
    day: field.date({ min: 'today' }),
    time: field.choice({
      dependsOn: ['doctor', 'day'],
      async options({ db, values }) {
        const lines = await agendaOf(db, Number(values.doctor), String(values.day));
        return lines.filter(({ appointment }) => !appointment).map(({ time }) => ({ value: time, label: time }));
      },
    }),
  }),
  run: ({ input }) => outcome('done', { params: input }),
});

const nameOf = ({ firstName, lastName }: { firstName: string; lastName: string }): string => `${firstName} ${lastName}`;

/** The birth date tells namesakes apart. A text that is already one client's whole label finds that client alone. */
async function findClients(text: string, { db, t }: Context) {
  const { rows } = await clients.list(db, { search: text.replace(/,.*|\d{4}-\d\d-\d\d/, ''), size: 500 });
  const found = rows.map((row) => {
    // As a receptionist may copy it from a register.
    const asFiled = `${row.lastName} ${row.firstName} ${row.birthDate}`;
    const inWords = t(['booking.client-born', { name: nameOf(row), born: new Date(`${row.birthDate}T12:00`) }]);
    return { value: row.id, label: asFiled.toLowerCase() === text.toLowerCase() ? asFiled : inWords };
  });
  const exact = found.filter(({ label }) => label.toLowerCase() === text.toLowerCase());
  return exact.length > 0 ? exact : found.slice(0, MOST_SUGGESTED);
}

export const chooseClient = action({
  form: form({ client: field.lookup({ search: findClients }) }),
  async run({ db, input: { client } }) {
    const row = await clients.one(db, client.value);
    return outcome('done', { params: { client: { id: client.value, name: row ? nameOf(row) : client.label } } });
  },
});

export const createClient = action({
  form: clients.form,
  async run(context) {
    const { id } = await clients.add(context, context.input);
    return outcome('done', { params: { client: { id, name: nameOf(context.input) } } });
  },
});

export const confirmBooking = action({
  params: typed<Slot & { client: Client }>(),
  outcomes: ['booked', 'unavailable', 'client-gone'],
  async run(context) {
    const { client, doctor, day, time } = context.params;
    const slot = { doctor, day, time };
    if (!(await clients.one(context.db, client.id))) return outcome('client-gone', { warning: 'booking.client-gone' });
    const warning = await whyUnavailable(context, slot);
    if (!warning && (await takeSlot(context.db, slot, client.id))) return 'booked';
    return outcome('unavailable', { params: slot, warning: warning ?? ['booking.taken', { time }] });
  },
});
