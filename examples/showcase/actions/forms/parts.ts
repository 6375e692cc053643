import { field, form } from 'koa-handrail';

export const partsForm = form({
  birthday: field.dateParts({
    past: true,
    min: '1900-01-01',
    autocomplete: 'bday',
  }),
  home: field.address({
    countries: ['BE', 'DE', 'FR', 'GB'],
  }),
});
