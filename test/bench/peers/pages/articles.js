// The queries that several pages of the store need.
import { db } from './site.js';

export const ARTICLES = `
  select a.id, a.version, a.code, a.name, price, stock, minimum_stock as "minimumStock", description,
         category_id as category, c.name as "categoryName"
  from articles a left join categories c on c.id = category_id`;

const CONDITIONS = {
  q: "handrail.fold(a.code || ' ' || a.name) like '%' || handrail.fold($(q)) || '%'",
  category: 'category_id = $(category)',
  priceMin: 'price >= $(priceMin)',
  priceMax: 'price <= $(priceMax)',
  stockMin: 'stock >= $(stockMin)',
  stockMax: 'stock <= $(stockMax)',
  low: 'stock <= minimum_stock',
};

export async function findArticles(search, order, size) {
  const used = Object.keys(CONDITIONS).filter((name) => search[name] !== undefined);
  const where = used.map((name) => CONDITIONS[name]).join(' and ') || 'true';
  const [rows, { count }] = await Promise.all([
    db.any(`${ARTICLES} where ${where} order by ${order}, a.id limit ${size} offset ($(page) - 1) * ${size}`, search),
    db.one(`select count(*)::integer from articles a where ${where}`, search),
  ]);
  return { rows, count, page: search.page, pages: Math.ceil(count / size) };
}

export const allCategories = () => db.any('select id as value, name as label from categories order by name, id');

/** Gives a function that makes the address of the same list with some parameters changed. */
export const linker = (ctx) => (changes) => `${ctx.path}?${new URLSearchParams({ ...ctx.query, ...changes })}`;
