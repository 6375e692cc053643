import type { Db } from 'koa-handrail';

/** The code and name are for showing a line whose article has been deleted. */
export interface CartLine {
  id: number;
  code: string;
  name: string;
  quantity: number;
}

declare module 'koa-handrail' {
  interface SessionData {
    cart?: CartLine[];
  }
}

export interface PricedLine extends CartLine {
  /** Null, as are the next two, when the article is no longer sold. */
  price: string | null;
  amount: string | null;
  stock: number | null;
}

export interface PricedCart {
  lines: PricedLine[];
  total: string;
  /** The total of the lines that are in stock. */
  payable: string;
}

/** The cart at today's prices. PostgreSQL does the sums, because its numbers are exact. */
export async function priceCart(db: Db, cart: readonly CartLine[] = []): Promise<PricedCart> {
  const rows = await db.any<PricedLine & { total: string; payable: string }>(
    `select line.id, coalesce(a.code, line.code) as code, coalesce(a.name, line.name) as name, quantity, price, stock,
            price * quantity as amount, coalesce(sum(price * quantity) over (), 0.00) as total,
            coalesce(sum(price * quantity) filter (where stock >= quantity) over (), 0.00) as payable
     from rows from (json_to_recordset($1:json) as (id integer, code text, name text, quantity integer))
       with ordinality as line (id, code, name, quantity, position)
     left join articles a using (id)
     order by position`,
    [cart],
  );
  const { total = '0.00', payable = '0.00' } = rows[0] ?? {};
  return { lines: rows.map(({ total, payable, ...line }) => line), total, payable };
}
