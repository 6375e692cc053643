import { mail, typed } from 'koa-handrail';
import type { WholeOrder } from '../../db/queries/orders.ts';

export const orderConfirmation = mail({
  view: 'mail/order',
  values: typed<{ order: WholeOrder; left: number }>(),
  // Otherwise a stranger could stop someone from ordering, by using up the mail for their address.
  overLimit: 'skip',
});
