import { field, form } from 'koa-handrail';

export const questionsForm = form({
  allergies: field.choices({
    options: ['nuts', 'gluten', 'other', 'none'],
    exclusive: 'none',
    min: 1,
  }),
  allergy: field.when({ allergies: 'other' }, field.text()),
  wishes: field.multiline({
    maxLength: 80,
    count: true,
    optional: true,
  }),
});
