import { field, form } from 'koa-handrail';

export const bornForm = form({
  born: field.dateParts({ past: true, autocomplete: 'bday' }),
});

export const livesForm = form({ lives: field.address() });

export const reachForm = form({
  reach: field.choice({
    options: ['email', 'phone'],
    control: 'radios',
  }),
  email: field.when({ reach: 'email' }, field.email()),
  phone: field.when({ reach: 'phone' }, field.phone()),
});

export const moreForm = form({
  more: field.multiline({
    maxLength: 200,
    count: true,
    optional: true,
  }),
});
