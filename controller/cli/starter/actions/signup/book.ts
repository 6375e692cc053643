import { action, outcome } from 'koa-handrail';
import { personForm } from './person.ts';

export const book = action({
  answers: { person: personForm },
  async run({ db, answers }) {
    const { number } = await db.one<{ number: number }>(
      'insert into bookings (name, email) values ($(name), $(email)) returning number',
      answers.person,
    );
    return outcome('done', { params: { number } });
  },
});
