import type { Db } from 'koa-handrail';

export type StockCause = 'opening' | 'adjustment' | 'import' | 'sale' | 'cancellation';

export interface StockMovement {
  id: number;
  amount: number;
  cause: StockCause;
  who: string | null;
  order: number | null;
  at: Date;
}

export function latestMovements(db: Db, articleId: number, count: number): Promise<StockMovement[]> {
  return db.any(
    `select id, amount, cause, who, order_number as "order", at from stock_movements
     where article_id = $1 order by id desc limit $2`,
    [articleId, count],
  );
}

/** Everyone who changes the stock of several articles locks them first, in one order, so that none can deadlock. */
export async function lockArticles(db: Db, ids: readonly number[]): Promise<void> {
  await db.run('select from articles where id = any ($1::integer[]) order by id for no key update', [ids]);
}
