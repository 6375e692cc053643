import { action } from 'koa-handrail';
import { methodForm } from './forms.ts';

export const chooseMethod = action({
  form: methodForm,
  outcomes: ['collect', 'deliver'],
  run: ({ input }) => input.method,
});
