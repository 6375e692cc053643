import Router from '@koa/router';
import Koa from 'koa';
import { defineConfig, type Handrail, job, type Middleware, mount, typed } from 'koa-handrail';

const reindex = job({ input: typed<{ shelf: string }>(), run() {} });

const router = new Router<Koa.DefaultState, { handrail: Handrail }>();
router.get('/count', async (ctx) => {
  ctx.body = await ctx.handrail.db.one('select count(*) from orders');
  ctx.handrail.bd; // error: 'bd' does not exist
});
declare const fromPackage: Koa.Middleware;

const staffOnly: Middleware = async (ctx, next) => {
  if (ctx.path.startsWith('/reports/') && !(await ctx.handrail.user())) ctx.throw(403);
  await next();
};

const config = defineConfig({
  root: '.',
  flows: {},
  middleware: [
    async (ctx, next) => {
      await next();
      ctx.set('X-Robots-Tag', 'noindex');
    },
    { 'get:/robots.txt': (ctx) => (ctx.body = 'User-agent: *\nDisallow: /\n') },
  ],
});

defineConfig({
  ...config,
  middleware: [
    staffOnly,
    fromPackage,
    router.routes(),
    router.allowedMethods(),
    new Router().routes(),
    (ctx, next) => {
      if (ctx.get('Origin') === 'https://partner.example.org') ctx.handrail.allowOtherSite();
      return next();
    },
    {
      'post:/shelves/:name/reindex': async (ctx) => {
        if (!(await ctx.handrail.user())?.administrator) ctx.throw(403);
        await ctx.handrail.transaction(async (context) => {
          await context.db.run('delete from search_words where shelf = $1', [ctx.params.name]);
          await reindex.enqueue(context, { shelf: String(ctx.params.name) });
        });
        ctx.status = 202;
      },
    },
    { 'get:/a': (ctx) => ctx.handrail.fire('paid', { run: '' }) }, // error: event:
    (ctx) => ctx.handrail.user.name.first, // error: 'first' does not exist
  ],
});

defineConfig({ ...config, middleware: [{ '/robots.txt': () => {} }] }); // error: /robots.txt

const orders = await mount(config);
declare const reference: string;
await orders.fire('event:shipped', { run: reference });
new Koa().use(async (ctx) => {
  ctx.body = (await orders.user(ctx))?.name;
});
