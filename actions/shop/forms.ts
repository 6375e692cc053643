import { field, form } from 'koa-handrail';

export const MOST_PER_LINE = 1_000_000;

export const catalogueSearch = form({
  q: field.text({ maxLength: 100, optional: true }),
  page: field.text({ default: '1' }),
});

export const articleCode = form({ code: field.text({ maxLength: 20 }) });

export const quantityForm = form({ quantity: field.integer({ min: 1, max: MOST_PER_LINE, control: 'spinner' }) });

export const lineKey = form({ id: field.integer() });
