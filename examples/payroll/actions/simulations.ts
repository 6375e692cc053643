import { action, field, form, outcome, typed } from 'koa-handrail';
import type { Payslip } from './rules.ts';

declare module 'koa-handrail' {
  interface SessionData {
    kept?: (Omit<Payslip, 'employee' | 'rates'> & { number: number; name: string })[];
    /** Counted apart from the list, so that a number is never used twice. */
    lastNumber?: number;
  }
}

export const keepSimulation = action({
  params: typed<Payslip>(),
  run({ params: { employee, hours, days, rate, base, contributions, upkeep, meals, net }, session }) {
    const number = (session.lastNumber ?? 0) + 1;
    session.lastNumber = number;
    session.kept = [
      ...(session.kept ?? []),
      { number, name: employee.name, hours, days, rate, base, contributions, upkeep, meals, net },
    ];
    return outcome('done', { notice: ['kept', { number }] });
  },
});

export const removeSimulation = action({
  form: form({ number: field.integer() }),
  run({ input, session }) {
    session.kept = session.kept?.filter(({ number }) => number !== input.number);
  },
});

export const endSession = action({ run: () => outcome('done', { signOut: true, notice: 'ended' }) });
