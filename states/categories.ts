import { outcome, state, typed } from 'koa-handrail';
import { countArticles } from '../db/queries/categories.ts';
import { categories } from '../db/tables.ts';

export const categoryDeletion = state({
  view: 'categories/confirm-delete',
  params: typed<{ id: number }>(),
  outcomes: ['gone'],
  async load({ db, params }) {
    const category = await categories.one(db, params.id);
    return category
      ? { category, ...(await countArticles(db, category.id)) }
      : outcome('gone', { warning: 'categories.gone' });
  },
  remember: ({ held }) => ({ held }),
  title: ({ category }) => ['.titles.confirm-delete', { name: category.name }],
});
