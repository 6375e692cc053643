import { field, form } from 'koa-handrail';

export const choicesForm = form({
  size: field.choice({
    options: ['small', 'medium', 'large'],
    control: 'radios',
  }),
  country: field.choice({
    options: ({ services, locale }) => services.atlas.countries(locale),
    optional: true,
  }),
  extras: field.choices({
    options: ['milk', 'sugar', 'lemon'],
    max: 2,
  }),
  days: field.choices({
    options: ['monday', 'wednesday', 'friday'],
    control: 'select',
  }),
  terms: field.boolean({
    check: (ticked) => !ticked && 'problems.terms',
  }),
});
