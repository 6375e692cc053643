import { action, outcome } from 'koa-handrail';
import { markCancelled } from '../../db/queries/orders.ts';
import { orderKey } from './forms.ts';

export const cancelOrder = action({
  params: orderKey,
  async run({ db, params, now }) {
    const isCancelled = await markCancelled(db, params.number, now);
    return outcome('done', isCancelled ? { notice: 'orders.cancelled' } : { warning: 'orders.already-cancelled' });
  },
});
