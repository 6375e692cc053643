import type { Payroll } from './payroll.ts';

export const memoryPayroll = (): Payroll => ({
  employees: async () => [
    {
      id: '000000000000001',
      name: 'Alice Exemple',
      grade: 2,
      hourly: '2.10',
      dailyUpkeep: '2.10',
      dailyMeals: '3.10',
      leave: '0.15',
    },
    {
      id: '000000000000002',
      name: 'Béatrice Spécimen',
      grade: 1,
      hourly: '1.93',
      dailyUpkeep: '2.00',
      dailyMeals: '3.00',
      leave: '0.12',
    },
  ],
  rates: async () => ({ csgrds: '0.0349', csgd: '0.0615', socialSecurity: '0.0939', pension: '0.0788' }),
});
