import { field, form, table } from 'koa-handrail';

export const people = table({
  name: 'people',
  key: 'lastName',
  label: ['firstName', 'lastName'],
  form: form({
    lastName: field.text({ maxLength: 30 }),
    firstName: field.text({ maxLength: 30 }),
    birthDate: field.date({ past: true }),
    married: field.boolean(),
    children: field.integer({ min: 0, default: 0 }),
  }),
});
