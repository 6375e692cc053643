import { field, form, table } from 'koa-handrail';

const name = field.text({ maxLength: 50 });

export const doctors = table({ name: 'doctors', key: 'name', form: form({ name }) });

export const clients = table({
  name: 'clients',
  label: ['firstName', 'lastName'],
  search: ['lastName', 'firstName'],
  form: form({
    lastName: name,
    firstName: name,
    birthDate: field.date({ max: 'today' }),
    phone: field.phone({ optional: true }),
  }),
});
