import { action, outcome, typed } from 'koa-handrail';
import { priceCart } from '../../db/queries/cart.ts';
import { insertOrder } from '../../db/queries/orders.ts';
import { lockArticles } from '../../db/queries/stock.ts';
import { orderConfirmation } from './confirmation.ts';
import { addressForm, contactForm, methodForm } from './forms.ts';
import { canBeBought, fingerprint } from './rules.ts';

export const placeOrder = action({
  params: typed<{ reviewed: string; short?: number[] }>(),
  answers: { contact: contactForm, method: methodForm, 'address?': addressForm },
  outcomes: ['placed', 'changed', 'sold-out'],
  async run(context) {
    const { db, answers, params, session, now } = context;
    await lockArticles(db, session.cart?.map(({ id }) => id) ?? []);
    const cart = await priceCart(db, session.cart);
    if (fingerprint(cart) !== params.reviewed) return outcome('changed', { warning: 'checkout.changed' });
    const bought = cart.lines.filter(canBeBought);
    if (bought.length === 0) return outcome('sold-out', { warning: 'checkout.sold-out' });
    // The review did not count these lines, so ordering them would cost more than it said.
    if (bought.some(({ id }) => params.short?.includes(id)))
      return outcome('changed', { warning: 'checkout.restocked' });

    const details = { ...answers.contact, ...answers.method, ...answers.address, placedAt: now };
    const order = await insertOrder(db, details, bought);
    session.cart = session.cart?.filter(({ id }) => !bought.some((line) => line.id === id));
    const left = cart.lines.filter((line) => !canBeBought(line));
    const isMailed = await orderConfirmation.send(context, { to: order.email, values: { order, left: left.length } });
    return outcome('placed', { params: { number: order.number, left, isMailed } });
  },
});
