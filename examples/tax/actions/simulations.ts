import { action, field, form, outcome } from 'koa-handrail';
import type { Household } from './rules.ts';

declare module 'koa-handrail' {
  interface SessionData {
    simulations?: (Household & { id: string; tax: number })[];
  }
}

export const deleteSimulation = action({
  form: form({ id: field.hidden() }),
  run({ input, session }) {
    session.simulations = session.simulations?.filter(({ id }) => id !== input.id);
    return outcome('done', { notice: 'deleted' });
  },
});

export const endSession = action({ run: () => outcome('done', { signOut: true, notice: 'ended' }) });
