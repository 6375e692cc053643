import { action, field, form, outcome } from 'koa-handrail';
import { agendaOf } from '../db/agenda.ts';
import { doctors } from '../db/tables.ts';

export const agendaForm = form({ doctor: doctors.choice({ optional: true }), day: field.date({ optional: true }) });

export const agendaFields = {
  day: field.date(),
  slots: [
    { time: field.time(), appointment: field.integer({ optional: true }), client: field.text({ optional: true }) },
  ],
};

export const readAgenda = action({
  form: form({ ...agendaForm.fields, doctor: doctors.choice() }),
  async run({ db, input, today }) {
    const { doctor, day = today } = input;
    return outcome('done', { params: { day, slots: await agendaOf(db, doctor, day) } });
  },
});

export const cancelAppointment = action({
  form: form({ appointment: field.integer() }),
  async run({ db, input, today }) {
    const count = await db.run('delete from appointments where id = $1 and day >= $2', [input.appointment, today]);
    return outcome('done', count ? { notice: 'agenda.cancelled' } : { warning: 'agenda.not-cancelled' });
  },
});
