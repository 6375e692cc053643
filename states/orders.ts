import { type Input, outcome, type StateContext, state, typed } from 'koa-handrail';
import { orderKey, type orderSearch } from '../actions/orders/forms.ts';
import { findOrder } from '../db/queries/orders.ts';
import { orders } from '../db/tables.ts';

export const orderList = state({
  view: 'orders/list',
  params: typed<Partial<Input<typeof orderSearch>>>(),
  async load({ db, params: { q, status, sort = 'number', direction = 'desc', page } }) {
    const where = { open: status === 'open', cancelled: status === 'cancelled' };
    return { found: await orders.list(db, { search: q, where, sort, direction, page }) };
  },
});

async function loadOrder({ db, params }: StateContext<{ number: number }>) {
  const order = await findOrder(db, params.number);
  return order ? { order } : outcome('gone', { warning: 'orders.gone' });
}

export const orderDetail = state({
  view: 'orders/detail',
  params: orderKey,
  outcomes: ['gone'],
  load: loadOrder,
  title: ({ order }) => ['orders.numbered', { number: String(order.number) }],
});

export const orderCancellation = state({
  view: 'orders/confirm-cancel',
  params: orderKey,
  outcomes: ['gone'],
  load: loadOrder,
  title: ({ order }) => ['orders.cancelling', { number: String(order.number) }],
});
