import { action, DatabaseError, outcome, typed } from 'koa-handrail';
import { findArticle, saveArticle } from '../../db/queries/articles.ts';
import { explainStock } from '../../db/queries/stock.ts';
import { articleForm } from './forms.ts';

export const updateArticle = action({
  form: articleForm,
  params: typed<{ id: number; version: number; stock: number }>(),
  outcomes: ['saved', 'stale', 'gone'],
  async run({ db, input, params, user }) {
    try {
      await explainStock(db, 'adjustment', user);
      await saveArticle(db, input, params);
      return outcome('saved', { notice: ['articles.saved', { code: input.code }] });
    } catch (error) {
      if (!(error instanceof DatabaseError && error.reason === 'stale')) throw error;
    }
    if (!(await findArticle(db, params.id))) return outcome('gone', { warning: 'articles.gone' });
    // A stock that was not touched is not the editor's, so the next form shows the present one.
    const { stock, ...others } = input;
    return outcome('stale', { fill: stock === params.stock ? others : input });
  },
});
