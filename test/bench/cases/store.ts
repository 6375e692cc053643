// What the store's cases share: 2,000 articles, and signing in.
import { ROOT } from '../../support/processes.ts';

export const ADMIN_PASSWORD = 'a password for the benchmark';

export const store = {
  root: ROOT,
  peer: 'store',
  // One article in ten is out of stock and one in ten is low. The first page's have a history of five movements.
  seed: `
    insert into categories (name) select 'Category ' || n from generate_series(1, 12) n;
    insert into articles (code, name, price, stock, minimum_stock, category_id, description)
      select 'A-' || lpad(n::text, 4, '0'), 'Article ' || n, n * 1.37,
             case n % 10 when 0 then 0 when 5 then 3 else 900000 end, 5, 1 + n % 12, 'A few words about article ' || n
      from generate_series(1, 2000) n;
    ${'update articles set stock = stock + 10 where id <= 50 and stock > 5;'.repeat(4)}`,
};

export const codeOf = (id) => `A-${String(id).padStart(4, '0')}`;

export const addressOfArticle = (side, id) =>
  side === 'handrail' ? `/shop?action=article&code=${codeOf(id)}` : `/shop/${codeOf(id)}`;

/** Gives the list of articles. */
export async function signIn(browser, side) {
  const page = await browser.go('/account');
  if (side === 'handrail') await browser.press(page, 'sign-in', { login: 'admin', password: ADMIN_PASSWORD });
  return browser.go('/articles');
}
