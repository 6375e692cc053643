// What the hand-written store and licence share: sessions, a CSRF token, security headers, a log line and views.
// They serve what the cases ask for, and refuse bad input. Their other links lead nowhere.
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { bodyParser } from '@koa/bodyparser';
import { Ajv } from 'ajv';
import Koa from 'koa';
import { createSession } from 'koa-session';
import nunjucks from 'nunjucks';
import pgPromise from 'pg-promise';
import pino from 'pino';
import { listen, sessionStore } from '../shared.js';

export const db = pgPromise()({ connectionString: process.env.DATABASE_URL, max: 10 });

export const views = nunjucks.configure(join(import.meta.dirname, 'views'), {
  autoescape: true,
  trimBlocks: true,
  lstripBlocks: true,
});

/** Each formatter is made once, and becomes a filter. */
export function addFormats(formatters) {
  for (const [name, formatter] of Object.entries(formatters)) views.addFilter(name, (value) => formatter.format(value));
}

export function show(ctx, view, model) {
  const { session } = ctx;
  const { notice } = session;
  if (notice) session.notice = undefined;
  session.csrf ??= randomUUID();
  ctx.body = views.render(`${view}.njk`, { ...ctx.state, ...model, notice, csrf: session.csrf, path: ctx.path });
}

export function seeOther(ctx, address, notice) {
  if (notice) ctx.session.notice = notice;
  ctx.status = 303;
  ctx.redirect(address);
}

const ajv = new Ajv({ allErrors: true, coerceTypes: 'array', removeAdditional: 'all', useDefaults: true });
export const text = (maxLength) => ({ type: 'string', maxLength });
export const whole = (minimum, maximum) => ({ type: 'integer', minimum, maximum });

/** Gives a function that reads a form or a query, and sets the status if that has errors. */
export function reader(required, optional = {}) {
  const properties = { ...required, ...optional };
  const validate = ajv.compile({ type: 'object', properties, required: Object.keys(required) });
  return (ctx) => {
    const given = Object.entries(ctx.method === 'POST' ? ctx.request.body : ctx.query);
    const values = Object.fromEntries(given.filter(([, value]) => value !== ''));
    if (validate(values)) return { values };
    ctx.status = 422;
    const errors = validate.errors.map((error) => [
      error.params.missingProperty ?? error.instancePath.slice(1),
      error.message,
    ]);
    return { values, errors: Object.fromEntries(errors) };
  };
}

const HEADERS = {
  'Cache-Control': 'no-store',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Content-Security-Policy': "default-src 'self'; base-uri 'none'; frame-ancestors 'none'; form-action 'self'",
};

export function serve(...middleware) {
  const log = pino();
  const app = new Koa({ keys: [process.env.SECRET], proxy: true, maxIpsCount: 1 });
  app.use(async (ctx, next) => {
    const started = performance.now();
    ctx.set(HEADERS);
    await next();
    log.info({ method: ctx.method, path: ctx.path, status: ctx.status, ms: Math.round(performance.now() - started) });
  });
  const store = sessionStore((sql, values) => db.any(sql, values));
  app.use(createSession({ store, sameSite: 'lax', maxAge: 30 * 60 * 1000, renew: true }, app));
  app.use(bodyParser());
  app.use((ctx, next) =>
    ctx.method !== 'POST' || (ctx.session.csrf && ctx.request.body.csrf === ctx.session.csrf) ? next() : ctx.throw(403),
  );
  for (const each of middleware) app.use(each);
  listen(app);
}
