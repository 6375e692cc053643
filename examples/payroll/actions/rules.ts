import Big from 'big.js';

export interface Employee extends Record<'id' | 'name' | 'hourly' | 'dailyUpkeep' | 'dailyMeals' | 'leave', string> {
  grade: number;
}

export type Rates = Record<'csgrds' | 'csgd' | 'socialSecurity' | 'pension', string>;

export interface Payslip
  extends Record<'hours' | 'rate' | 'base' | 'contributions' | 'upkeep' | 'meals' | 'net', string> {
  employee: Employee;
  rates: Rates;
  days: number;
}

const toCents = (amount: Big): string => amount.toFixed(2, Big.roundHalfUp);

/** Each amount is rounded once, and later ones are worked out from the rounded ones, so that the payslip adds up. */
export function payslipOf(employee: Employee, rates: Rates, hours: string, days: number): Payslip {
  const rate = Object.values(rates).reduce((sum, each) => sum.plus(each), Big(0));
  const base = toCents(Big(hours).times(employee.hourly).times(Big(employee.leave).plus(1)));
  const contributions = toCents(rate.times(base));
  const upkeep = toCents(Big(days).times(employee.dailyUpkeep));
  const meals = toCents(Big(days).times(employee.dailyMeals));
  const net = toCents(Big(base).minus(contributions).plus(upkeep).plus(meals));
  return { employee, rates, hours, days, rate: rate.toFixed(), base, contributions, upkeep, meals, net };
}
