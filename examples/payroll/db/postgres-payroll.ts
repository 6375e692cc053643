import type { ServiceContext } from 'koa-handrail';
import type { Payroll } from './payroll.ts';

export const postgresPayroll = ({ db }: ServiceContext): Payroll => ({
  employees: () =>
    db.any(`select id, name, grade, hourly, daily_upkeep as "dailyUpkeep", daily_meals as "dailyMeals", leave
            from employees join grades using (grade) order by name`),
  rates: () => db.one('select csgrds, csgd, social_security as "socialSecurity", pension from rates'),
});
