import { type Context, field, type Message, outcome, state, typed } from 'koa-handrail';
import { canBeBought, fingerprint } from '../actions/checkout/rules.ts';
import { type PricedLine, priceCart } from '../db/queries/cart.ts';
import { findOrder } from '../db/queries/orders.ts';
import { cartData, lineData } from './shop.ts';

export const review = state({
  view: 'checkout/review',
  outcomes: ['empty'],
  async load({ db, session }) {
    if (!session.cart?.length) return outcome('empty', { warning: 'checkout.empty' });
    const cart = await priceCart(db, session.cart);
    return { cart, left: cart.lines.filter((line) => !canBeBought(line)) };
  },
  data: { cart: { ...cartData, payable: cartData.total }, left: [lineData] },
  remember: ({ cart, left }) => ({ reviewed: fingerprint(cart), short: left.map(({ id }) => id) }),
});

export const receipt = state({
  view: 'checkout/receipt',
  params: typed<{ number: number; left: PricedLine[]; isMailed?: boolean }>(),
  load: async ({ db, params }) => ({ order: await findOrder(db, params.number), left: params.left }),
  data: { order: { number: field.integer(), lines: [lineData], total: cartData.total }, left: [lineData] },
});

export const describeCheckout = ({
  answers: { contact },
}: Context & { answers: { contact?: { name: string } } }): Message | undefined =>
  contact && ['checkout.for', { name: contact.name }];
