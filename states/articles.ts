import { type Input, outcome, type StateContext, state, typed } from 'koa-handrail';
import { articleKey, type articleSearch } from '../actions/articles/forms.ts';
import { type Article, activeFilters, findArticle, searchArticles } from '../db/queries/articles.ts';
import { latestMovements } from '../db/queries/stock.ts';

const PAGE_SIZE = 50;
const MOVEMENTS_SHOWN = 50;

export const articleList = state({
  view: 'articles/list',
  params: typed<Partial<Input<typeof articleSearch>>>(),
  load: async ({ db, params }) => ({
    found: await searchArticles(db, params, PAGE_SIZE),
    filters: activeFilters(params),
  }),
});

const gone = outcome('gone', { warning: 'articles.gone' });

/** What `updateArticle` compares, to tell whether the article has changed under its form. */
const asShown = ({ article }: { article: Article }): Pick<Article, 'version' | 'stock'> => ({
  version: article.version,
  stock: article.stock,
});

async function loadArticle({ db, params }: StateContext<{ id: number }>) {
  const article = await findArticle(db, params.id);
  return article ? { article } : gone;
}

export const articleEditor = state({
  view: 'articles/edit',
  params: articleKey,
  outcomes: ['gone'],
  async load({ db, params }) {
    const article = await findArticle(db, params.id);
    if (!article) return gone;
    const movements = await latestMovements(db, article.id, MOVEMENTS_SHOWN + 1);
    return { article, movements: movements.slice(0, MOVEMENTS_SHOWN), hasMore: movements.length > MOVEMENTS_SHOWN };
  },
  remember: asShown,
  title: ({ article }) => ['articles.editing', { code: article.code }],
});

export const articleConflict = state({
  view: 'articles/conflict',
  params: articleKey,
  outcomes: ['gone'],
  load: loadArticle,
  remember: asShown,
});

export const articleDeletion = state({
  view: 'articles/confirm-delete',
  params: articleKey,
  outcomes: ['gone'],
  load: loadArticle,
});
