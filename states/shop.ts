import { type Context, field, type Input, outcome, state, typed } from 'koa-handrail';
import { articleCode, type catalogueSearch } from '../actions/shop/forms.ts';
import { priceCart } from '../db/queries/cart.ts';
import { articles, categories, euros } from '../db/tables.ts';

const PAGE_SIZE = 24;

const { code, name, price, stock, description } = articles.form.fields;
const onSale = { code, name, price, stock, description };

export const lineData = { code, name, quantity: field.integer(), amount: field.money({ ...euros, optional: true }) };
export const cartData = { lines: [{ id: field.integer(), ...lineData }], total: price };

export const catalogue = state({
  view: 'shop/catalogue',
  params: typed<Partial<Input<typeof catalogueSearch>>>(),
  load: async ({ db, params: { q, page } }) => ({
    found: await articles.list(db, { search: q, page, sort: 'name', size: PAGE_SIZE, with: { category: categories } }),
  }),
  data: { found: { rows: [onSale], next: field.text({ optional: true }) } },
});

export const articleDetail = state({
  view: 'shop/article',
  params: articleCode,
  outcomes: ['gone'],
  async load({ db, params }) {
    const article = await articles.oneNamed(db, params.code, { with: { category: categories } });
    return article ? { article } : outcome('gone', { warning: 'shop.gone' });
  },
  data: { article: onSale },
  remember: ({ article }) => ({ id: article.id }),
  title: ({ article }) => ['shop.named', { name: article.name }],
});

export const cart = state({
  view: 'shop/cart',
  outcomes: ['empty'],
  load: async ({ db, session }) =>
    session.cart?.length ? { cart: await priceCart(db, session.cart) } : outcome('empty'),
  data: { cart: cartData },
});

export const unitsInCart = ({ session }: Pick<Context, 'session'>): number =>
  (session.cart ?? []).reduce((units, { quantity }) => units + quantity, 0);
