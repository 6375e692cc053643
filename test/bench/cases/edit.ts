import { codeOf, signIn, store } from './store.ts';

export default {
  ...store,
  title: 'Open an article, save it, and see the list',
  async arrive(browser, visitor) {
    visitor.list = await signIn(browser, visitor.side);
    // Each has an article of their own, so that no save conflicts.
    visitor.row = await visitor.db.one(
      `select code, name, stock, minimum_stock as "minimumStock", category_id as category, description
       from articles where code = $1`,
      [codeOf(visitor.seat + 1)],
    );
  },
  async journey(browser, visitor) {
    const { row, turn } = visitor;
    const page = await browser.follow(visitor.list, `aria-label="Edit ${row.code}"`);
    visitor.list = await browser.press(page, 'update', { ...row, price: `${100 + (turn % 800)}.50` });
    browser.expect(visitor.list, `Article ${row.code} was saved.`);
  },
  writes: () => [
    'select * from articles order by id',
    'select article_id, amount, cause, who from stock_movements order by 1, id',
  ],
  count: () => 'select sum(version) as count from articles',
};
