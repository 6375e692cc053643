import type { Db } from 'koa-handrail';

export function countArticles(db: Db, category: number): Promise<{ held: number }> {
  return db.one('select count(*) as held from articles where category_id = $1', [category]);
}

/** Until the transaction ends, no article can join the category. */
export async function lockCategory(db: Db, id: number): Promise<void> {
  await db.run('select from categories where id = $1 for update', [id]);
  await db.run('select from articles where category_id = $1 order by id for update', [id]);
}

export async function emptyCategory(db: Db, id: number, articles: 'keep' | 'delete'): Promise<void> {
  const change = articles === 'keep' ? 'update articles set category_id = null' : 'delete from articles';
  await db.run(`${change} where category_id = $1`, [id]);
}
