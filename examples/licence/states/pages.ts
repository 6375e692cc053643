import { type Context, currentRun, state } from 'koa-handrail';
import { billOf, PRICES, pounds } from '../actions/fee.ts';
import { application } from '../actions/questions.ts';

const prices = { stall: pounds(PRICES.stall), staff: pounds(PRICES.staff) };

async function loadBill(context: Context & { answers: { staff: readonly unknown[] } }) {
  const { fee, paid, due, overpaid } = await billOf(context);
  return {
    reference: currentRun(context).reference,
    prices,
    staff: context.answers.staff.length,
    fee: pounds(fee),
    paid: paid > 0 && pounds(paid),
    due: due > 0 && pounds(due),
    overpaid: overpaid > 0 && pounds(overpaid),
  };
}

export const start = state({ view: 'start', load: () => ({ prices }) });

export const review = state({ view: 'review', answers: application, load: loadBill });

export const pay = state({ view: 'pay', answers: application, load: loadBill });
