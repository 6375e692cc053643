import { defineConfig, field, form, importer, passwordAuth, resource, table } from 'koa-handrail';

const products = table({
  name: 'products',
  key: 'code',
  form: form({
    code: field.text({ maxLength: 20 }),
    name: field.text(),
    price: field.money({ currency: 'EUR', min: 0 }),
  }),
});

export default defineConfig({
  root: import.meta.dirname,
  auth: { users: passwordAuth.users, signIn: 'account' },
  flows: {
    import: importer({ table: products, right: 'administrator', list: 'products' }),
    products: resource({ table: products, right: 'administrator', export: true }),
    account: passwordAuth.account({ home: 'import' }),
  },
});
