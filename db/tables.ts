import { field, form, table } from 'koa-handrail';
import { countArticles } from './queries/categories.ts';

const units = { min: 0, max: 999_999_999 };
export const euros = { currency: 'EUR', min: 0, max: '99999999.99' };

export const categories = table({
  name: 'categories',
  key: 'name',
  form: form({ name: field.text({ maxLength: 50 }) }),
  computed: { articleCount: 'select count(*) from articles where category_id = categories.id' },
  rules: {
    // The page that deletes one first asks what becomes of its articles.
    delete: async ({ id }, { db }) => (await countArticles(db, id)).held > 0 && 'categories.not-empty',
  },
});

export const articles = table({
  name: 'articles',
  key: 'code',
  search: ['code', 'name'],
  form: form({
    code: field.text({ maxLength: 20 }),
    name: field.text({ maxLength: 100 }),
    category: categories.choice({ optional: true }),
    price: field.money(euros),
    stock: field.integer(units),
    minimumStock: field.integer({ ...units, default: 0 }),
    description: field.multiline({ maxLength: 2000, optional: true }),
  }),
  conditions: { low: 'stock <= minimum_stock' },
});

/** For the list alone: `placeOrder` and `cancelOrder` are the only ways to write one. */
export const orders = table({
  name: 'orders',
  columns: { id: 'number' },
  versioned: false,
  search: ['number', 'name', 'email'],
  form: form({
    number: field.integer(),
    name: field.text(),
    email: field.text(),
    method: field.text(),
    total: field.money(euros),
  }),
  computed: { placedAt: 'placed_at', cancelledAt: 'cancelled_at' },
  conditions: { open: 'cancelled_at is null', cancelled: 'cancelled_at is not null' },
});
