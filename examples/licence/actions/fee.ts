import { type Context, currentRun } from 'koa-handrail';
import { pencePaid } from '../db/payments.ts';

/** Every amount is in pence. */
export const PRICES = { stall: 12_000, staff: 1_500 };

interface Bill {
  fee: number;
  paid: number;
  due: number;
  /** After an application that was sent back has lost some staff. */
  overpaid: number;
}

export async function billOf(context: Context & { answers: { staff: readonly unknown[] } }): Promise<Bill> {
  const fee = PRICES.stall + PRICES.staff * context.answers.staff.length;
  const paid = await pencePaid(context.db, currentRun(context).reference);
  return { fee, paid, due: Math.max(fee - paid, 0), overpaid: Math.max(paid - fee, 0) };
}

/** For pages and mails. */
export const pounds = (pence: number): string => (pence / 100).toFixed(2);
