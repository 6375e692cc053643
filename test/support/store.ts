import { signedIn } from './apps.ts';

export { default as store } from '../../config.ts';

export async function addArticle(app, code, { name = `Article ${code}`, price = 10, stock = 100, minimum = 0 } = {}) {
  const sql = 'insert into articles (code, name, price, stock, minimum_stock) values ($1, $2, $3, $4, $5) returning id';
  return (await app.db.one(sql, [code, name, price, stock, minimum])).id;
}

export const stockOf = async (app, code) =>
  (await app.db.one('select stock from articles where code = $1', [code])).stock;

/** The articles whose movements do not add up to their stock. */
export const unbalanced = (app) =>
  app.db.any(
    'select code from articles a where stock <> (select coalesce(sum(amount), 0) from stock_movements where article_id = a.id)',
  );

export const backOffice = async (app, address = '/articles') => (await signedIn(app)).open(address);

export async function addToCart(visitor, code, quantity = 1) {
  return (await visitor.open(`/shop?action=article&code=${encodeURIComponent(code)}`)).submit('post:add', { quantity });
}

export const ADDRESS = { street: '1 Sample Street', city: 'Exampleton', postcode: 'EX1' };

export async function toReview(visitor, { name = 'Alice Exemple', method = 'collect' } = {}) {
  const contact = await visitor.open('/checkout');
  const next = await (await contact.submit('post:contact', { name, email: 'buyer@example.com' })).submit(
    'post:method',
    { method },
  );
  return method === 'deliver' ? next.submit('post:address', ADDRESS) : next;
}

export const csv = (text, name = 'articles.csv') => new File([text], name);

export const upload = async (visitor, file) => (await visitor.open('/import')).submit('post:upload', { file });

export const storedArticles = (app) =>
  app.db.any(
    `select code, a.name, c.name as category, price, stock, minimum_stock as "minimumStock", description
     from articles a left join categories c on c.id = category_id order by code collate "C"`,
  );
