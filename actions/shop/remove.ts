import { action, outcome } from 'koa-handrail';
import { lineKey } from './forms.ts';

export const removeFromCart = action({
  form: lineKey,
  run({ input, session }) {
    const line = session.cart?.find(({ id }) => id === input.id);
    session.cart = session.cart?.filter((other) => other !== line);
    return outcome('done', { notice: line && ['shop.removed', { name: line.name }] });
  },
});
