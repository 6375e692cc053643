import { randomUUID } from 'node:crypto';
import { action, outcome } from 'koa-handrail';
import { householdForm } from './forms.ts';
import { assess } from './rules.ts';

export const calculate = action({
  form: householdForm,
  run({ input, services, session }) {
    const assessment = assess(services.scale, input);
    session.simulations = [...(session.simulations ?? []), { id: randomUUID(), ...input, tax: assessment.tax }];
    return outcome('done', { params: { household: input, ...assessment } });
  },
});
