import { type Input, type Row, type StateContext, state, typed } from 'koa-handrail';
import type { agendaForm } from '../actions/agenda.ts';
import type { Client } from '../actions/booking.ts';
import { agendaOf, type Slot } from '../db/agenda.ts';
import { doctors } from '../db/tables.ts';

export const agenda = state({
  view: 'agenda',
  params: typed<Input<typeof agendaForm>>(),
  async load({ db, params, today }) {
    const doctor = params.doctor ? await doctors.one(db, params.doctor) : (await doctors.list(db, { size: 1 })).rows[0];
    const day = params.day ?? today;
    const lines = doctor ? await agendaOf(db, doctor.id, day) : [];
    return { doctor, day, lines, free: lines.filter(({ appointment }) => !appointment).length, isPast: day < today };
  },
});

async function load({ db, params }: StateContext<Slot>): Promise<{ doctor: Row<{ name: string }> | undefined }> {
  return { doctor: await doctors.one(db, params.doctor) };
}

export const slot = state({ view: 'slot', load: ({ today }) => ({ today }) });
export const client = state({ view: 'client', params: typed<Slot>(), load });
export const booking = state({ view: 'booking', params: typed<Slot & { client: Client }>(), load });
