import { action, outcome } from 'koa-handrail';
import { removeArticle } from '../../db/queries/articles.ts';
import { articleKey } from './forms.ts';

export const deleteArticle = action({
  params: articleKey,
  outcomes: ['deleted', 'gone'],
  async run({ db, params }) {
    const article = await removeArticle(db, params.id);
    if (!article) return outcome('gone', { warning: 'articles.gone' });
    return outcome('deleted', { notice: ['articles.deleted', { code: article.code }] });
  },
});
