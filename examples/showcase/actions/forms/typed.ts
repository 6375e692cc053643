import { field, form } from 'koa-handrail';

export const typedForm = form({
  integer: field.integer({ optional: true }),
  decimal: field.decimal({ places: 2, optional: true }),
  money: field.money({ currency: 'EUR', optional: true }),
  date: field.date({ optional: true }),
  time: field.time({ optional: true }),
  email: field.email({ optional: true }),
  text: field.multiline({ maxLength: 500, optional: true }),
});
