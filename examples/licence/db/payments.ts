import type { Db } from 'koa-handrail';

interface Payment {
  reference: string;
  checkout: string | undefined;
  pence: number;
  paidAt: Date;
}

/** False if it has been counted already. */
export async function addPayment(db: Db, payment: Payment): Promise<boolean> {
  const sql = `insert into payments (reference, checkout, pence, paid_at)
    values ($(reference), $(checkout), $(pence), $(paidAt)) on conflict do nothing`;
  return (await db.run(sql, payment)) === 1;
}

export async function pencePaid(db: Db, reference: string): Promise<number> {
  const sql = 'select coalesce(sum(pence), 0) as pence from payments where reference = $1';
  return (await db.one<{ pence: number }>(sql, [reference])).pence;
}
