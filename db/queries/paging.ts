import type { Db } from 'koa-handrail';

export interface Paged<Row> {
  rows: Row[];
  count: number;
  /** From 1. A page past the end gives the last one. */
  number: number;
  pages: number;
}

export interface PagedQuery {
  columns: string;
  /** From `from` to the end of `where`. */
  source: string;
  order: string;
  values: object;
}

export async function readPage<Row>(db: Db, query: PagedQuery, wanted: number, size: number): Promise<Paged<Row>> {
  const { columns, source, order, values } = query;
  const { count } = await db.one<{ count: number }>(`select count(*) ${source}`, values);
  const pages = Math.max(1, Math.ceil(count / size));
  const number = Math.min(wanted, pages);
  const window = `limit ${size} offset ${(number - 1) * size}`;
  return {
    rows: await db.any<Row>(`select ${columns} ${source} order by ${order} ${window}`, values),
    count,
    number,
    pages,
  };
}
