import type { Db } from 'koa-handrail';

export function categoryOptions({ db }: { db: Db }): Promise<{ value: number; label: string }[]> {
  return db.any('select id as value, name as label from categories order by name');
}
