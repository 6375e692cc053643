import type { Db } from 'koa-handrail';
import { type Paged, readPage } from './paging.ts';

export interface ArticleValues {
  code: string;
  name: string;
  price: string;
  stock: number;
  minimumStock: number;
  category?: number | null;
  description?: string | null;
}

export interface Article extends ArticleValues {
  id: number;
  version: number;
  categoryName: string | null;
}

const SORTS = {
  code: 'a.code',
  name: 'a.name',
  category: 'c.name',
  price: 'a.price',
  stock: 'a.stock',
  minimumStock: 'a.minimum_stock',
} as const;

export interface ArticleFilter {
  q?: string;
  category?: number;
  priceMin?: string;
  priceMax?: string;
  stockMin?: number;
  stockMax?: number;
  low?: boolean;
  sort?: keyof typeof SORTS;
  direction?: 'asc' | 'desc';
  page?: number;
}

const COLUMNS = `a.id, a.code, a.name, a.price, a.stock, a.minimum_stock as "minimumStock", a.category_id as category,
  c.name as "categoryName", a.description, a.version`;
const SOURCE = 'from articles a left join categories c on c.id = a.category_id';

// Escaped after folding, which can itself produce a wildcard from a full-width sign.
const CONTAINS_Q = String.raw`fold(a.code || E'\n' || a.name) like '%' || regexp_replace(fold($(q)), '[\\%_]', '\\\&', 'g') || '%'`;

const CONDITIONS = {
  q: CONTAINS_Q,
  category: 'a.category_id = $(category)',
  priceMin: 'a.price >= $(priceMin)',
  priceMax: 'a.price <= $(priceMax)',
  stockMin: 'a.stock >= $(stockMin)',
  stockMax: 'a.stock <= $(stockMax)',
  low: 'a.stock <= a.minimum_stock',
} as const;

export function activeFilters(filter: ArticleFilter): (keyof typeof CONDITIONS)[] {
  const names = Object.keys(CONDITIONS) as (keyof typeof CONDITIONS)[];
  return names.filter((name) => filter[name] !== undefined && filter[name] !== false);
}

export function searchArticles(db: Db, filter: ArticleFilter, pageSize: number): Promise<Paged<Article>> {
  const where = ['true', ...activeFilters(filter).map((name) => CONDITIONS[name])].join(' and ');
  const direction = filter.direction === 'desc' ? 'desc' : 'asc';
  const order = `${SORTS[filter.sort ?? 'code']} ${direction}, a.id ${direction}`;
  return readPage(
    db,
    { columns: COLUMNS, source: `${SOURCE} where ${where}`, order, values: filter },
    filter.page ?? 1,
    pageSize,
  );
}

export function findArticle(db: Db, id: number): Promise<Article | undefined> {
  return db.oneOrNone(`select ${COLUMNS} ${SOURCE} where a.id = $1`, [id]);
}

export function findArticleByCode(db: Db, code: string): Promise<Article | undefined> {
  return db.oneOrNone(`select ${COLUMNS} ${SOURCE} where lower(a.code) = lower($1 collate "und-x-icu")`, [code]);
}

export async function insertArticle(db: Db, article: ArticleValues): Promise<void> {
  await db.run(
    `insert into articles (code, name, price, stock, minimum_stock, category_id, description)
     values ($(code), $(name), $(price), $(stock), $(minimumStock), $(category), $(description))`,
    article,
  );
}

/**
 * Saves an edit of the article as it was `shown`, or fails as stale. A stock that was left as shown is left as it is
 * now; one that was changed is a new count, which holds only if nothing has moved meanwhile.
 */
export async function saveArticle(
  db: Db,
  article: ArticleValues,
  shown: Pick<Article, 'id' | 'version' | 'stock'>,
): Promise<void> {
  await db.versioned(
    `update articles
     set code = $(code), name = $(name), price = $(price), minimum_stock = $(minimumStock), category_id = $(category),
         description = $(description), stock = case $(stock) when $(shown.stock) then stock else $(stock) end
     where id = $(shown.id) and version = $(shown.version) and $(shown.stock) in (stock, $(stock))
     returning id`,
    { ...article, shown },
  );
}

export function removeArticle(db: Db, id: number): Promise<{ code: string } | undefined> {
  return db.oneOrNone('delete from articles where id = $1 returning code', [id]);
}
