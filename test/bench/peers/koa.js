// Hand-written Koa. Its forms carry a token from the session, unless CSRF=none leaves that defence to SameSite alone.
import { randomUUID } from 'node:crypto';
import { bodyParser } from '@koa/bodyparser';
import Router from '@koa/router';
import { Ajv } from 'ajv';
import Koa from 'koa';
import { createSession } from 'koa-session';
import { EMAIL, insertOrder, LABELS, listen, PHONE, pool, STEPS, sessionStore, templates } from './shared.js';

await pool.query(`create table sessions (id text primary key, data jsonb not null, expires_at timestamptz not null);
  create index on sessions (expires_at)`);

const store = sessionStore(async (sql, values) => (await pool.query(sql, values)).rows);

const ajv = new Ajv({ allErrors: true, coerceTypes: true, removeAdditional: 'all' });
const text = { type: 'string', minLength: 1, maxLength: 100 };
const validator = (properties) => ajv.compile({ type: 'object', properties, required: Object.keys(properties) });
const validators = {
  contact: validator({ name: text, email: { ...text, pattern: EMAIL }, phone: { ...text, pattern: PHONE } }),
  delivery: validator({ street: text, city: text, quantity: { type: 'integer', minimum: 1, maximum: 99 } }),
};

const hasToken = process.env.CSRF !== 'none';
const checkToken = (ctx, next) =>
  ctx.method !== 'POST' || !hasToken || (ctx.session.csrf && ctx.request.body['x-csrf-token'] === ctx.session.csrf)
    ? next()
    : ctx.throw(403);

const views = templates();
const show = (ctx, view, model) => {
  ctx.set('Cache-Control', 'no-store');
  if (hasToken) ctx.session.csrf ??= randomUUID();
  ctx.body = views.render(`${view}.njk`, Object.assign(model, { csrf: ctx.session.csrf }));
};
const seeOther = (ctx, address) => {
  ctx.status = 303;
  ctx.redirect(address);
};
const needs = (step, address) => (ctx, next) => (!step || ctx.session[step] ? next() : seeOther(ctx, address));

const router = new Router();
for (const [step, path, next, guard] of [
  ['contact', '/', '/delivery', needs()],
  ['delivery', '/delivery', '/review', needs('contact', '/')],
]) {
  router.get(path, guard, (ctx) =>
    show(ctx, 'step', { action: path, fields: STEPS[step], values: ctx.session[step] ?? {}, errors: {} }),
  );
  router.post(path, guard, (ctx) => {
    const values = { ...ctx.request.body };
    const validate = validators[step];
    if (validate(values)) {
      ctx.session[step] = values;
      return seeOther(ctx, next);
    }
    const errors = validate.errors.map(({ instancePath, params, message }) => [
      params.missingProperty ?? instancePath.slice(1),
      { message },
    ]);
    ctx.status = 422;
    show(ctx, 'step', { action: path, fields: STEPS[step], values, errors: Object.fromEntries(errors) });
  });
}
const answersOf = ({ session }) => ({ ...session.contact, ...session.delivery });
router.get('/review', needs('delivery', '/delivery'), (ctx) =>
  show(ctx, 'review', { labels: LABELS, values: answersOf(ctx) }),
);
router.post('/review', needs('delivery', '/delivery'), async (ctx) => {
  const values = answersOf(ctx);
  ctx.session = { csrf: ctx.session.csrf, receipt: { ...values, number: await insertOrder(values) } };
  seeOther(ctx, '/receipt');
});
router.get('/receipt', needs('receipt', '/'), (ctx) =>
  show(ctx, 'receipt', { labels: LABELS, values: ctx.session.receipt }),
);

const app = new Koa({ keys: [process.env.SECRET] });
app
  .use(createSession({ store, sameSite: 'lax', maxAge: 30 * 60 * 1000 }, app))
  .use(bodyParser())
  .use(checkToken)
  .use(router.routes());
listen(app);
