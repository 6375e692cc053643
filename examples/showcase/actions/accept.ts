import { action, type Form, outcome } from 'koa-handrail';

/** An action that does nothing but show the input that it was given, less any password. */
export function accept<Input extends object>(form: Form<Input>) {
  return action({
    form,
    run({ input }) {
      const accepted = Object.fromEntries(Object.entries(input).filter(([name]) => name !== 'password'));
      return outcome('done', { params: { accepted }, fill: accepted, toast: 'accepted' });
    },
  });
}
