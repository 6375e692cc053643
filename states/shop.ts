import { type Input, outcome, state, typed } from 'koa-handrail';
import { articleCode, type catalogueSearch } from '../actions/shop/forms.ts';
import { findArticleByCode, searchArticles } from '../db/queries/articles.ts';
import { priceCart } from '../db/queries/cart.ts';

const PAGE_SIZE = 24;

export const catalogue = state({
  view: 'shop/catalogue',
  params: typed<Partial<Input<typeof catalogueSearch>>>(),
  load: async ({ db, params: { q, page } }) => ({
    found: await searchArticles(db, { q, page, sort: 'name' }, PAGE_SIZE),
  }),
});

export const articleDetail = state({
  view: 'shop/article',
  params: articleCode,
  outcomes: ['gone'],
  async load({ db, params }) {
    const article = await findArticleByCode(db, params.code);
    return article ? { article } : outcome('gone', { warning: 'shop.gone' });
  },
  remember: ({ article }) => ({ id: article.id }),
  title: ({ article }) => ['shop.named', { name: article.name }],
});

export const cart = state({
  view: 'shop/cart',
  outcomes: ['empty'],
  load: async ({ db, session }) =>
    session.cart?.length ? { cart: await priceCart(db, session.cart) } : outcome('empty'),
});
