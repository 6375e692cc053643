import { outcome, state, typed } from 'koa-handrail';
import type { Payslip } from '../actions/rules.ts';

export const result = state({
  view: 'calculator',
  params: typed<Payslip>(),
  load: ({ params }) => ({ payslip: params }),
});

export const list = state({
  view: 'list',
  outcomes: ['empty'],
  load: ({ session }) => (session.kept?.length ? { rows: session.kept } : outcome('empty')),
});
