import { allCategories, findArticles, linker } from './articles.js';
import { reader, show, text, whole } from './site.js';

const COLUMNS = {
  code: { label: 'Code', sql: 'a.code' },
  name: { label: 'Name', sql: 'a.name' },
  category: { label: 'Category', sql: 'c.name' },
  price: { label: 'Price', sql: 'price' },
  stock: { label: 'Stock', sql: 'stock' },
  minimumStock: { label: 'Minimum stock', sql: 'minimum_stock' },
  description: { label: 'Description', sql: 'description' },
};
const NAMES = Object.keys(COLUMNS);
const choices = NAMES.slice(1).map((value) => ({ value, label: COLUMNS[value].label }));

const readSearch = reader(
  {},
  {
    q: text(100),
    category: whole(1, 2 ** 31 - 1),
    priceMin: { type: 'number' },
    priceMax: { type: 'number' },
    stockMin: whole(0, 999_999_999),
    stockMax: whole(0, 999_999_999),
    low: { const: 'true' },
    columns: { type: 'array', items: { enum: NAMES }, default: NAMES.slice(1, -1) },
    sort: { enum: NAMES, default: 'code' },
    direction: { enum: ['asc', 'desc'], default: 'asc' },
    page: { ...whole(1, 100_000), default: 1 },
  },
);

export async function list(ctx) {
  const { values, errors } = readSearch(ctx);
  if (errors) ctx.throw(400);
  const [found, categories] = await Promise.all([
    findArticles(values, `${COLUMNS[values.sort].sql} ${values.direction}`, 50),
    allCategories(),
  ]);
  const shown = Object.fromEntries(['code', ...values.columns].map((name) => [name, COLUMNS[name].label]));
  show(ctx, 'store/list', { title: 'Articles', found, categories, values, shown, choices, linkTo: linker(ctx) });
}
