import type { Db } from 'koa-handrail';
import type { PricedLine } from './cart.ts';
import { lockArticles } from './stock.ts';

export interface OrderDetails {
  name: string;
  email: string;
  method: 'collect' | 'deliver';
  street?: string | null;
  city?: string | null;
  postcode?: string | null;
  placedAt: Date;
}

export interface Order extends OrderDetails {
  number: number;
  total: string;
  cancelledAt: Date | null;
}

export interface OrderLine {
  code: string;
  name: string;
  price: string;
  quantity: number;
  amount: string;
}

export interface WholeOrder extends Order {
  lines: OrderLine[];
}

const COLUMNS = `number, name, email, method, street, city, postcode, total,
  placed_at as "placedAt", cancelled_at as "cancelledAt"`;

export async function findOrder(db: Db, number: number): Promise<WholeOrder | undefined> {
  const order = await db.oneOrNone<Order>(`select ${COLUMNS} from orders where number = $1`, [number]);
  const lines =
    'select code, name, price, quantity, price * quantity as amount from order_lines where order_number = $1 order by position';
  return order && { ...order, lines: await db.any<OrderLine>(lines, [number]) };
}

/** Stores an order and takes its lines from the stock. The articles must be locked already. */
export async function insertOrder(db: Db, details: OrderDetails, lines: readonly PricedLine[]): Promise<WholeOrder> {
  const order = await db.one<WholeOrder>(
    `with lines as (
       select * from json_to_recordset($(lines:json))
         as (position integer, id integer, code text, name text, price numeric, quantity integer)
     ), placed as (
       insert into orders (name, email, method, street, city, postcode, total, placed_at)
       select $(name), $(email), $(method), $(street), $(city), $(postcode), sum(price * quantity), $(placedAt) from lines
       returning ${COLUMNS}
     ), stored as (
       insert into order_lines (order_number, position, article_id, code, name, price, quantity)
       select number, lines.* from placed, lines
       returning position, code, name, price::text, quantity, (price * quantity)::text as amount
     )
     select *, (select json_agg(stored order by position) from stored) as lines from placed`,
    {
      street: null,
      city: null,
      postcode: null,
      ...details,
      lines: lines.map((line, index) => ({ ...line, position: index + 1 })),
    },
  );
  await moveStock(db, order.number, 'sale');
  return order;
}

/** Cancels an order and returns its lines to the stock. False if there was none left to cancel. */
export async function markCancelled(db: Db, number: number, now: Date): Promise<boolean> {
  if (!(await db.run('update orders set cancelled_at = $2 where number = $1 and cancelled_at is null', [number, now])))
    return false;
  const lines = await db.any<{ id: number }>('select article_id as id from order_lines where order_number = $1', [
    number,
  ]);
  await lockArticles(
    db,
    lines.map(({ id }) => id),
  );
  await moveStock(db, number, 'cancellation');
  return true;
}

async function moveStock(db: Db, number: number, cause: 'sale' | 'cancellation'): Promise<void> {
  await db.run(
    `select explain_stock($3, $1);
     update articles set stock = stock + $2 * quantity from order_lines where order_number = $1 and article_id = articles.id`,
    [number, cause === 'sale' ? -1 : 1, cause],
  );
}
