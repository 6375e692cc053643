import { field, form } from 'koa-handrail';

export const orderSearch = form({
  q: field.text({ maxLength: 100, optional: true }),
  status: field.choice({ options: ['open', 'cancelled'], optional: true }),
  sort: field.choice({ options: ['number', 'name', 'total'], default: 'number' }),
  direction: field.choice({ options: ['asc', 'desc'], default: 'desc' }),
  page: field.text({ default: '1' }),
});

export const orderKey = form({ number: field.integer() });
