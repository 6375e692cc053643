import { type Context, currentRun, description, state, typed } from 'koa-handrail';
import { billOf, PRICES, pounds } from '../actions/fee.ts';
import { application } from '../actions/questions.ts';
import { licenceOf } from '../db/licences.ts';
import { pitchOf } from '../db/pitches.ts';

const prices = { stall: pounds(PRICES.stall), staff: pounds(PRICES.staff) };

async function loadBill(context: Context & { answers: { staff: readonly unknown[] } }) {
  const { fee, paid, due, overpaid } = await billOf(context);
  return {
    reference: currentRun(context).reference,
    prices,
    staff: context.answers.staff.length,
    staffFee: pounds(fee - PRICES.stall),
    fee: pounds(fee),
    paid: paid > 0 && pounds(paid),
    due: due > 0 && pounds(due),
    overpaid: overpaid > 0 && pounds(overpaid),
  };
}

export const start = state({ view: 'start', load: () => ({ prices }) });

export const review = state({ view: 'review', answers: application, load: loadBill });

export const pay = state({ view: 'pay', answers: application, load: loadBill });

export const assess = state({
  view: 'assess',
  answers: application,
  load: async (context) => ({
    ...(await loadBill(context)),
    pitch: await pitchOf(context.db, context.answers.stall.pitch),
  }),
});

export const licence = state({
  view: 'licence',
  answers: application,
  async load(context) {
    const { reference } = currentRun(context);
    const { stall, staff } = context.answers;
    return { ...(await licenceOf(context.db, reference)), reference, goods: stall.goods, staff };
  },
});

export const refused = state({
  view: 'refused',
  params: typed<{ reason: string }>(),
  load: (context) => ({ reference: currentRun(context).reference, reason: context.params.reason }),
});

export const lapsed = state({ view: 'lapsed', load: (context) => ({ reference: currentRun(context).reference }) });

/** What the worklist says of an application. */
export const describe = description({
  answers: { applicant: application.applicant, stall: application.stall },
  text: async ({ db, answers: { applicant, stall } }) => [
    'assess.about',
    { name: applicant.name, pitch: (await pitchOf(db, stall.pitch)).name },
  ],
});
