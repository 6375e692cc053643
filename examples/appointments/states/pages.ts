import { type Context, type Input, type Message, type Row, type StateContext, state, typed } from 'koa-handrail';
import type { agendaForm } from '../actions/agenda.ts';
import type { Client } from '../actions/booking.ts';
import { agendaOf, type Slot } from '../db/agenda.ts';
import { doctors } from '../db/tables.ts';

const daysAfter = (day: string, days: number): string =>
  new Date(Date.parse(day) + days * 86_400_000).toISOString().slice(0, 10);

export const agenda = state({
  view: 'agenda',
  params: typed<Input<typeof agendaForm>>(),
  async load({ db, params, today }) {
    const doctor = params.doctor ? await doctors.one(db, params.doctor) : (await doctors.list(db, { size: 1 })).rows[0];
    const day = params.day ?? today;
    const lines = doctor ? await agendaOf(db, doctor.id, day) : [];
    const free = lines.filter(({ appointment }) => !appointment).length;
    return {
      doctor,
      day,
      lines,
      free,
      today,
      isPast: day < today,
      before: daysAfter(day, -1),
      after: daysAfter(day, 1),
    };
  },
});

async function load({ db, params }: StateContext<Slot>): Promise<{ doctor: Row<{ name: string }> | undefined }> {
  return { doctor: await doctors.one(db, params.doctor) };
}

export const slot = state({ view: 'slot', load: ({ today }) => ({ today }) });
export const client = state({ view: 'client', params: typed<Slot>(), load });
export const booking = state({ view: 'booking', params: typed<Slot & { client: Client }>(), load });

export async function describeBooking({
  db,
  params,
}: Context & { params: Partial<Slot & { client: Client }> }): Promise<Message | undefined> {
  const doctor = params.doctor && (await doctors.one(db, params.doctor));
  if (!doctor) return undefined;
  const values = { doctor: doctor.name, at: new Date(`${params.day}T${params.time}`), client: params.client?.name };
  return [params.client ? 'booking.about-client' : 'booking.about', values];
}
