import { action, field, form, outcome, refuse, typed } from 'koa-handrail';
import { countArticles, emptyCategory, lockCategory } from '../../db/queries/categories.ts';
import { categories } from '../../db/tables.ts';

export const deleteCategory = action({
  form: form({ articles: field.choice({ options: ['keep', 'delete'], control: 'radios', optional: true }) }),
  params: typed<{ id: number; held: number }>(),
  outcomes: ['deleted', 'changed', 'gone'],
  async run({ db, input, params, can }) {
    await lockCategory(db, params.id);
    const category = await categories.one(db, params.id);
    if (!category) return outcome('gone', { warning: 'categories.gone' });
    const { held } = await countArticles(db, category.id);
    if (held !== params.held) return outcome('changed', { warning: 'categories.changed' });

    if (held > 0) {
      if (!input.articles) return refuse({ articles: 'categories.choose' });
      if (input.articles === 'delete' && !can('articles.delete')) return refuse({ articles: 'categories.may-not' });
      await emptyCategory(db, category.id, input.articles);
    }
    await categories.remove(db, [category]);
    return outcome('deleted', { notice: ['categories.deleted', { name: category.name }] });
  },
});
