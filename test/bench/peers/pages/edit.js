import Router from '@koa/router';
import { ARTICLES, allCategories } from './articles.js';
import { db, reader, seeOther, show, text, whole } from './site.js';

const UNIQUE_VIOLATION = '23505';
const units = whole(0, 999_999_999);
const readArticle = reader(
  {
    version: whole(1, 2 ** 31 - 1),
    code: text(20),
    name: text(100),
    price: { type: 'string', pattern: '^\\d{1,8}(\\.\\d\\d?)?$' },
    stock: units,
  },
  { minimumStock: { ...units, default: 0 }, category: whole(1, 2 ** 31 - 1), description: text(2000) },
);

async function showArticle(ctx, entered) {
  const { id } = ctx.params;
  const [article, movements, categories] = await Promise.all([
    db.oneOrNone(`${ARTICLES} where a.id = $1`, [id]),
    db.any('select * from stock_movements where article_id = $1 order by id desc limit 50', [id]),
    allCategories(),
  ]);
  if (!article) ctx.throw(404);
  show(ctx, 'store/edit', { title: `Edit ${article.code}`, values: article, movements, categories, ...entered });
}

/** Gives the errors, if it cannot. The stock's trigger records the user's name. */
async function save(id, values, user) {
  try {
    const { rowCount } = await db.tx(async (tx) => {
      await tx.one("select set_config('handrail.user_name', $1, true)", [user.login]);
      return tx.result(
        `update articles set code = $(code), name = $(name), price = $(price), stock = $(stock),
           minimum_stock = $(minimumStock), category_id = $(category), description = $(description)
         where id = $(id) and version = $(version)`,
        { category: null, description: null, ...values, id },
      );
    });
    return rowCount ? undefined : { code: 'Someone else has changed this article.' };
  } catch (error) {
    if (error.code === UNIQUE_VIOLATION) return { code: 'Another article has this code.' };
    throw error;
  }
}

export const edit = new Router();
edit.use((ctx, next) => (/^\d{1,9}$/.test(ctx.params.id) ? next() : ctx.throw(404)));
edit.get('/', (ctx) => showArticle(ctx));
edit.post('/', async (ctx) => {
  const { values, errors: invalid } = readArticle(ctx);
  const errors = invalid ?? (await save(ctx.params.id, values, ctx.state.user));
  if (!errors) return seeOther(ctx, '/articles', `Article ${values.code} was saved.`);
  ctx.status = 422;
  await showArticle(ctx, { values, errors });
});
