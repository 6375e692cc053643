import { field, outcome, state, typed } from 'koa-handrail';
import { fingerprint } from '../actions/checkout/rules.ts';
import { type PricedLine, priceCart } from '../db/queries/cart.ts';
import { findOrder } from '../db/queries/orders.ts';
import { cartData, lineData } from './shop.ts';

export const review = state({
  view: 'checkout/review',
  outcomes: ['empty'],
  load: async ({ db, session }) =>
    session.cart?.length
      ? { cart: await priceCart(db, session.cart) }
      : outcome('empty', { warning: 'checkout.empty' }),
  data: { cart: cartData },
  remember: ({ cart }) => ({ reviewed: fingerprint(cart) }),
});

export const receipt = state({
  view: 'checkout/receipt',
  params: typed<{ number: number; left: PricedLine[] }>(),
  load: async ({ db, params }) => ({ order: await findOrder(db, params.number), left: params.left }),
  data: { order: { number: field.integer(), lines: [lineData], total: cartData.total }, left: [lineData] },
});
