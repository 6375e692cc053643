import { field, form } from 'koa-handrail';

export const widgetsForm = form({
  country: field.lookup({
    search: (text, { services, locale }) =>
      services.atlas.search(text, locale),
  }),
  password: field.password({
    minLength: 8,
    strength: true,
    autocomplete: 'new-password',
    optional: true,
  }),
  story: field.richText({ maxLength: 2000, optional: true }),
});
