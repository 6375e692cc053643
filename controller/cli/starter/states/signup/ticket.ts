import { state, typed } from 'koa-handrail';

export const ticket = state({
  view: 'signup/ticket',
  params: typed<{ number: number }>(),
  load: ({ params }) => ({ number: params.number }),
});
