import { action, field, form, outcome } from 'koa-handrail';
import { workForm } from './forms.ts';
import { payslipOf } from './rules.ts';

export const listEmployees = action({
  run: async ({ services }) => outcome('done', { params: { employees: await services.payroll.employees() } }),
});

/** A program names an employee by number, and is told by a code if there is none. */
export const computePayslip = action({
  form: form({ ...workForm.fields, employee: field.text({ maxLength: 15 }) }),
  outcomes: ['done', 'unknown-employee'],
  async run({ input, services: { payroll } }) {
    const employee = (await payroll.employees()).find(({ id }) => id === input.employee);
    if (!employee) return outcome('unknown-employee', { warning: ['unknown-employee', { id: input.employee }] });
    return outcome('done', { params: payslipOf(employee, await payroll.rates(), input.hours, input.days) });
  },
});

/** A person chooses from a list. */
export const calculate = action({ form: workForm, outcomes: ['done', 'unknown-employee'], run: computePayslip.run });
