// From an article's page to the receipt. The cart and the answers are kept in the session.
import { randomUUID } from 'node:crypto';
import Router from '@koa/router';
import { EMAIL } from '../shared.js';
import { ARTICLES } from './articles.js';
import { findOrder, note, placeOrder, priceCart } from './orders.js';
import { db, reader, seeOther, show, text, whole } from './site.js';

const STEPS = {
  contact: {
    label: 'Contact',
    title: 'Who is the order for?',
    read: reader({ name: text(100), email: { ...text(254), pattern: EMAIL } }),
  },
  method: {
    label: 'Method',
    title: 'How would you like to get it?',
    read: reader({ method: { enum: ['collect', 'deliver'] } }),
  },
  address: {
    label: 'Address',
    title: 'Where should we deliver?',
    read: reader({ street: text(200), city: text(100), postcode: text(20) }),
  },
  review: { label: 'Review', title: 'Check your order' },
};
const readQuantity = reader({ quantity: whole(1, 1_000_000) });

const pathOf = (answers) =>
  Object.keys(STEPS).filter((name) => name !== 'address' || answers.method?.method === 'deliver');
const firstOpen = (answers) => pathOf(answers).find((name) => !answers[name]);

export const checkout = new Router();

checkout.all('/shop/:code', async (ctx) => {
  const article = await db.oneOrNone(`${ARTICLES} where lower(a.code) = lower($1)`, [ctx.params.code]);
  if (!article) ctx.throw(404);
  const entered = ctx.method === 'POST' ? readQuantity(ctx) : undefined;
  if (!entered || entered.errors)
    return show(ctx, 'store/article', { title: article.name, article, values: { quantity: 1 }, ...entered });
  const { quantity } = entered.values;
  ctx.session.cart ??= [];
  const line = ctx.session.cart.find(({ id }) => id === article.id);
  if (line) line.quantity += quantity;
  else ctx.session.cart.push({ id: article.id, quantity });
  seeOther(ctx, '/cart', `Added to your cart: ${quantity} × ${article.name}.`);
});

checkout.get('/cart', async (ctx) =>
  show(ctx, 'store/cart', { title: 'Your cart', cart: await priceCart(db, ctx.session.cart ?? []) }),
);

checkout.get('/receipt', async (ctx) => {
  const { number, isMailed } = ctx.session.receipt ?? ctx.throw(404);
  show(ctx, 'store/receipt', { title: 'Thank you for your order', order: await findOrder(db, number), isMailed });
});

checkout.all('/checkout/:step', async (ctx) => {
  const { session, params } = ctx;
  if (!session.cart?.length) return seeOther(ctx, '/cart');
  const answers = session.checkout ?? {};
  const path = pathOf(answers);
  const at = path.indexOf(params.step);
  if (at < 0 || at > path.indexOf(firstOpen(answers))) return seeOther(ctx, `/checkout/${firstOpen(answers)}`);
  const { title, read } = STEPS[params.step];
  const steps = path.map((name) => ({ label: STEPS[name].label, href: `/checkout/${name}` }));
  const action = read ? params.step : 'place';
  const showStep = (model) => show(ctx, `store/${params.step}`, { title, steps, at, action, answers, ...model });

  if (ctx.method !== 'POST')
    return showStep(read ? { values: answers[params.step] } : { cart: await priceCart(db, session.cart) });
  if (!read) return place(ctx);
  const entered = read(ctx);
  if (entered.errors) return showStep(entered);
  session.checkout = { run: randomUUID(), ...answers, [params.step]: entered.values };
  await note(db, session.checkout.run, `post:${params.step}`);
  seeOther(ctx, `/checkout/${firstOpen(session.checkout)}`);
});

async function place(ctx) {
  const receipt = await placeOrder(ctx.session, ctx.request.body.reviewed, ctx.ip);
  if (!receipt) return seeOther(ctx, '/checkout/review', 'Your cart has changed. Check it again.');
  Object.assign(ctx.session, { receipt, cart: undefined, checkout: undefined });
  seeOther(ctx, '/receipt');
}
