import { field, form } from 'koa-handrail';

export const dependentForm = form({
  continent: field.choice({
    options: ['africa', 'americas', 'asia', 'europe'],
  }),
  country: field.choice({
    dependsOn: ['continent'],
    options: ({ values, services, locale }) =>
      services.atlas.countries(locale, String(values.continent)),
  }),
  contactBy: field.choice({
    options: ['email', 'phone'],
    control: 'radios',
  }),
  email: field.when({ contactBy: 'email' }, field.email()),
  phone: field.when({ contactBy: 'phone' }, field.phone()),
});
