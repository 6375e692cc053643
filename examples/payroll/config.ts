import { defineConfig, flow } from 'koa-handrail';
import { calculate, computePayslip, listEmployees } from './actions/calculate.ts';
import { employeeFields, payslipFields, workForm } from './actions/forms.ts';
import { endSession, keepSimulation, removeSimulation } from './actions/simulations.ts';
import { memoryPayroll } from './db/memory-payroll.ts';
import { postgresPayroll } from './db/postgres-payroll.ts';
import { list, result } from './states/pages.ts';

// biome-ignore format: the machine reads as a table
export default defineConfig({
  root: import.meta.dirname,
  name: 'payroll',
  locales: ['en', 'fr'],
  services: { payroll: process.env.PAYROLL === 'memory' ? memoryPayroll : postgresPayroll },
  api: {
    operations: {
      'get:employees': { run: listEmployees,  returns: { employees: [employeeFields] } },
      'post:payslip':  { run: computePayslip, returns: payslipFields, failures: { 'unknown-employee': 404 } },
    },
  },
  flows: {
    payroll: flow({
      entry: ['get:init'],
      everywhere: ['post:end'],
      menu: [
        { action: 'post:calculate' },
        { action: 'get:clear' },
        { action: 'post:keep' },
        { action: 'post:simulations' },
        { action: 'post:back' },
        { action: 'post:end', confirm: 'end-warning' },
      ],
      actions: {
        'get:init':         {                                       to: 'form' },
        'get:clear':        {                                       to: 'form' },
        'post:calculate':   { run: calculate,                       to: { done: 'result', 'unknown-employee': 'form' } },
        'post:keep':        { run: keepSimulation, keeps: workForm, to: 'list' },
        'post:simulations': { keeps: workForm,                      to: 'list' },
        'post:remove':      { run: removeSimulation,                to: 'list' },
        'post:back':        {                                       to: 'form' },
        'post:end':         { run: endSession,                      to: 'form' },
      },
      states: {
        form:         { show: 'calculator', allow: ['post:calculate', 'post:simulations'] },
        result:       { show: result,       allow: ['post:calculate', 'get:clear', 'post:keep', 'post:simulations'] },
        list:         { show: list,         allow: ['post:remove', 'post:back'], to: { empty: 'empty-list' } },
        'empty-list': { show: 'empty-list', allow: ['post:back'] },
      },
    }),
  },
});
