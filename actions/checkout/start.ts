import { action } from 'koa-handrail';

export const startCheckout = action({
  outcomes: ['ready', 'empty'],
  run: ({ session }) => (session.cart?.length ? 'ready' : 'empty'),
});
