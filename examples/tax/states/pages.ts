import { type Kept, state, typed } from 'koa-handrail';
import type { Assessment, Household } from '../actions/rules.ts';

const SHOWN = 100;

export const result = state({
  view: 'calculator',
  params: typed<Assessment & { household: Household }>(),
  load: ({ params, services }) => ({ ...params, leastCollected: services.scale.leastCollected }),
});

export const simulations = state({
  view: 'simulations',
  load: ({ session }) => ({
    rows: (session.simulations ?? []).map((simulation, index) => ({ ...simulation, number: index + 1 })),
  }),
});

export const batchResult = state({
  view: 'batch-result',
  params: typed<{ results: Kept<object[]> }>(),
  async load({ recall, params }) {
    const rows = await recall(params.results);
    return { rows: rows.slice(0, SHOWN), count: rows.length };
  },
});
