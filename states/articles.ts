import type { Context } from 'koa-handrail';
import { latestMovements, type StockMovement } from '../db/queries/stock.ts';

const MOVEMENTS_SHOWN = 50;

export async function stockHistory(
  { db }: Context,
  { id }: { id: number },
): Promise<{ movements: StockMovement[]; hasMore: boolean }> {
  const movements = await latestMovements(db, id, MOVEMENTS_SHOWN + 1);
  return { movements: movements.slice(0, MOVEMENTS_SHOWN), hasMore: movements.length > MOVEMENTS_SHOWN };
}
