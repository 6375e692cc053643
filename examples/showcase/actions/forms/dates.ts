import { field, form } from 'koa-handrail';

export const datesForm = form({
  birthday: field.date({
    past: true,
    min: '1900-01-01',
    autocomplete: 'bday',
  }),
  delivery: field.date({ future: true, optional: true }),
  time: field.time({ min: '08:00', max: '18:00', optional: true }),
  moment: field.dateTime({ optional: true }),
});
