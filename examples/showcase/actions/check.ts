import { action, outcome } from 'koa-handrail';
import { typedForm } from './forms/typed.ts';

export const checkTyped = action({
  form: typedForm,
  run: ({ input }) => outcome('done', { params: { accepted: input } }),
});
