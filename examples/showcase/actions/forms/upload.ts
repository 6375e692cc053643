import { field, form } from 'koa-handrail';

export const documentForm = form({
  document: field.file({
    accept: ['.txt', '.md', '.csv'],
    maxBytes: 1_000_000,
  }),
  caption: field.text({ maxLength: 60 }),
});
