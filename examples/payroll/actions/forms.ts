import { field, form } from 'koa-handrail';

export const workForm = form({
  employee: field.choice({
    options: async ({ services }) =>
      (await services.payroll.employees()).map(({ id, name }) => ({ value: id, label: name })),
  }),
  hours: field.decimal({ places: 2, min: 0, max: 400 }),
  days: field.integer({ min: 0, max: 31 }),
});

const [text, euros, rate] = [field.text(), field.money({ currency: 'EUR' }), field.decimal({ places: 4 })];

export const employeeFields = {
  id: text,
  name: text,
  grade: field.integer(),
  hourly: euros,
  dailyUpkeep: euros,
  dailyMeals: euros,
  leave: rate,
};

export const payslipFields = {
  employee: employeeFields,
  rates: { csgrds: rate, csgd: rate, socialSecurity: rate, pension: rate },
  ...{ base: euros, contributions: euros, upkeep: euros, meals: euros, net: euros },
};
