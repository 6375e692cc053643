import { field, form } from 'koa-handrail';

export const numbersForm = form({
  population: field.integer({ min: 0 }),
  weight: field.decimal({ places: 3, min: 0, optional: true }),
  price: field.money({
    currency: 'EUR',
    min: '0.01',
    max: 10_000,
    optional: true,
  }),
  guests: field.integer({
    min: 1,
    max: 12,
    default: 2,
    control: 'spinner',
  }),
  volume: field.integer({
    min: 0,
    max: 100,
    default: 40,
    control: 'slider',
  }),
});
