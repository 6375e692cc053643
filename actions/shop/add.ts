import { action, outcome, refuse, typed } from 'koa-handrail';
import { articles } from '../../db/tables.ts';
import { MOST_PER_LINE, quantityForm } from './forms.ts';

export const addToCart = action({
  form: quantityForm,
  params: typed<{ id: number }>(),
  outcomes: ['added', 'gone'],
  async run({ db, input: { quantity }, params, session }) {
    const article = await articles.one(db, params.id);
    if (!article) return outcome('gone', { warning: 'shop.gone' });
    const { id, code, name } = article;
    session.cart ??= [];
    const line = session.cart.find((each) => each.id === id);
    if (!line) session.cart.push({ id, code, name, quantity });
    else if (line.quantity + quantity <= MOST_PER_LINE) line.quantity += quantity;
    else return refuse({ quantity: ['shop.too-many', { most: MOST_PER_LINE }] });
    return outcome('added', { notice: ['shop.added', { name, quantity }] });
  },
});
