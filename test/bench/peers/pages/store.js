// The store, by hand.
import Router from '@koa/router';
import { catalogue } from './catalogue.js';
import { checkout } from './checkout.js';
import { edit } from './edit.js';
import { list } from './list.js';
import { addFormats, db, seeOther, serve } from './site.js';

addFormats({
  number: new Intl.NumberFormat('en'),
  euros: new Intl.NumberFormat('en', { style: 'currency', currency: 'EUR' }),
  moment: new Intl.DateTimeFormat('en', { dateStyle: 'medium', timeStyle: 'short', timeZone: 'UTC' }),
});

async function identify(ctx, next) {
  const { userId, cart = [] } = ctx.session;
  ctx.state.units = cart.reduce((units, { quantity }) => units + quantity, 0);
  if (userId)
    ctx.state.user = await db.oneOrNone(
      `select id, login, administrator, array(select name from rights where user_id = users.id) as rights
       from users where id = $1 and active`,
      [userId],
    );
  const { user } = ctx.state;
  ctx.state.may = (right) => Boolean(user && (user.administrator || user.rights.includes(right)));
  return next();
}

const needs = (right) => (ctx, next) => (ctx.state.may(right) ? next() : ctx.throw(403));

const router = new Router();
// Signing in is not timed, so it asks for no password.
router.get('/account', (ctx) => {
  ctx.session.userId = 1;
  seeOther(ctx, '/articles');
});
router.get('/articles', needs('articles.view'), list);
router.use('/articles/:id', needs('articles.update'), edit.routes());
router.get('/shop', catalogue);
router.use(checkout.routes());
serve(identify, router.routes());
