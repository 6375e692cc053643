import { field, form } from 'koa-handrail';

const ingredient = form({
  ingredient: field.text({ maxLength: 30 }),
  grams: field.integer({ min: 1 }),
});

export const rowsForm = form({
  recipe: field.text({ maxLength: 60 }),
  ingredients: field.group(ingredient, { min: 1, max: 6 }),
  extras: field.pasted(ingredient, { max: 6 }),
});
