import type { Employee, Rates } from '../actions/rules.ts';

/** Where employees and rates come from. */
export interface Payroll {
  employees(): Promise<Employee[]>;
  rates(): Promise<Rates>;
}

declare module 'koa-handrail' {
  interface Services {
    payroll: Payroll;
  }
}
