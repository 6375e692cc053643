import { field, form } from 'koa-handrail';
import { categoryOptions } from '../../db/queries/categories.ts';

const euros = { currency: 'EUR', min: 0, max: '99999999.99' };
const units = { min: 0, max: 999_999_999 };

export const articleForm = form({
  code: field.text({ maxLength: 20, constraint: 'articles_code_key' }),
  name: field.text({ maxLength: 100 }),
  price: field.money(euros),
  stock: field.integer(units),
  minimumStock: field.integer({ ...units, default: 0 }),
  category: field.choice({ options: categoryOptions, optional: true, constraint: 'articles_category_fkey' }),
  description: field.multiline({ maxLength: 2000, optional: true }),
});

export const articleKey = form({ id: field.integer() });

export const articleSearch = form({
  q: field.text({ maxLength: 100, optional: true }),
  category: field.choice({ options: categoryOptions, optional: true }),
  priceMin: field.money({ ...euros, optional: true }),
  priceMax: field.money({ ...euros, optional: true }),
  stockMin: field.integer({ ...units, optional: true }),
  stockMax: field.integer({ ...units, optional: true }),
  low: field.boolean(),
  columns: field.choices({
    options: ['name', 'category', 'price', 'stock', 'minimumStock', 'description'],
    default: ['name', 'category', 'price', 'stock', 'minimumStock'],
  }),
  sort: field.choice({ options: ['code', 'name', 'category', 'price', 'stock', 'minimumStock'], default: 'code' }),
  direction: field.choice({ options: ['asc', 'desc'], default: 'asc' }),
  page: field.integer({ min: 1, default: 1 }),
});
