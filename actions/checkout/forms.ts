import { field, form } from 'koa-handrail';

export const contactForm = form({
  name: field.text({ maxLength: 100, autocomplete: 'name' }),
  email: field.email(),
});

export const methodForm = form({
  method: field.choice({ options: ['collect', 'deliver'], control: 'radios' }),
});

export const addressForm = form({
  street: field.text({ maxLength: 200, autocomplete: 'address-line1' }),
  city: field.text({ maxLength: 100, autocomplete: 'address-level2' }),
  postcode: field.text({ maxLength: 20, autocomplete: 'postal-code' }),
});
