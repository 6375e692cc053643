import Big from 'big.js';
import { state, typed } from 'koa-handrail';
import { apportion, type Election, shareOf, totalOf } from '../actions/rules.ts';

export const result = state({
  view: 'result',
  params: typed<{ election: Election }>(),
  load({ params: { election } }) {
    const { standings, leftovers, useful } = apportion(election);
    const total = totalOf(election.lists);
    return {
      ...{ election, total, useful, threshold: Big(election.threshold).toFixed() },
      standings: standings.map((list) => ({ ...list, share: shareOf(list.votes, total, election.threshold) })),
      leftovers: leftovers.map((won) => ({ ...won, average: Big(won.votes).div(won.divisor).round(2).toFixed() })),
      bars: standings.filter(({ seats }) => seats > 0).map(({ name, seats }) => ({ label: name, value: seats })),
    };
  },
});

export const saved = state({
  view: 'saved',
  load: async ({ db }) => ({
    rows: await db.any('select id, title, seats, jsonb_array_length(lists) as lists from elections order by title'),
  }),
});
