import { action, outcome } from 'koa-handrail';
import { insertArticle } from '../../db/queries/articles.ts';
import { explainStock } from '../../db/queries/stock.ts';
import { articleForm } from './forms.ts';

export const createArticle = action({
  form: articleForm,
  async run({ db, input, user }) {
    await explainStock(db, 'opening', user);
    await insertArticle(db, input);
    return outcome('done', { notice: ['articles.created', { code: input.code }] });
  },
});
