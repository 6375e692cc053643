import { field, form } from 'koa-handrail';

export const orderSearch = form({ page: field.text({ default: '1' }) });

export const orderKey = form({ number: field.integer() });
