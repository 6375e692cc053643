import { action, field, form, outcome } from 'koa-handrail';
import { MOST_PER_LINE } from './forms.ts';

export const changeQuantity = action({
  form: form({ id: field.integer(), quantity: field.integer({ min: 0, max: MOST_PER_LINE, control: 'spinner' }) }),
  run({ input: { id, quantity }, session }) {
    const line = session.cart?.find((each) => each.id === id);
    if (!line) return outcome('done', { warning: 'shop.not-in-cart' });
    line.quantity = quantity;
    session.cart = session.cart?.filter((each) => each.quantity > 0);
    return outcome('done', { notice: quantity === 0 ? ['shop.removed', { name: line.name }] : undefined });
  },
});
