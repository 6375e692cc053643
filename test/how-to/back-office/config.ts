import { defineConfig, field, form, passwordAuth, resource, table } from 'koa-handrail';

const customers = table({
  name: 'crm.customers',
  id: 'uuid',
  versioned: 'by-content',
  label: ['name'],
  columns: { name: 'company_name' },
  form: form({
    name: field.text({ maxLength: 80 }),
    email: field.email({ optional: true }),
    plan: field.choice({ options: ['free', 'paid'] }),
  }),
});

export default defineConfig({
  root: import.meta.dirname,
  auth: {
    users: passwordAuth.users,
    signIn: 'account',
    rights: ['customers.view', 'customers.add', 'customers.update', 'customers.delete'],
  },
  flows: {
    customers: resource({ table: customers, rights: 'customers', filters: ['plan'], export: true }),
    users: passwordAuth.manageUsers(),
    account: passwordAuth.account({ home: 'customers' }),
  },
});
