import { field, form } from 'koa-handrail';

export const orderSearch = form({ page: field.integer({ min: 1, default: 1 }) });

export const orderKey = form({ number: field.integer() });
