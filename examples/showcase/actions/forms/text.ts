import { field, form } from 'koa-handrail';

export const textForm = form({
  name: field.text({ maxLength: 40, autocomplete: 'name' }),
  email: field.email(),
  website: field.url({ optional: true }),
  phone: field.phone({ optional: true }),
  reference: field.text({ pattern: /[A-Z]{2}-\d{3}/, optional: true }),
  comments: field.multiline({ maxLength: 500, optional: true }),
  settings: field.json({ optional: true }),
  source: field.hidden({ default: 'showcase' }),
});
