import { field, form } from 'koa-handrail';

export const personForm = form({
  name: field.text({ maxLength: 100, autocomplete: 'name' }),
  email: field.email(),
});
