import { field, form, table } from 'koa-handrail';

const name = field.text({ maxLength: 30 });

export const classes = table({ name: 'classes', key: 'name', form: form({ name }) });

export const students = table({
  name: 'students',
  label: ['firstName', 'lastName'],
  form: form({ lastName: name, firstName: name, class: classes.choice() }),
});

export const subjects = table({
  name: 'subjects',
  key: 'name',
  form: form({ name, coefficient: field.decimal({ places: 1, min: 0, max: 999 }) }),
});

export const marks = table({
  name: 'marks',
  form: form({
    student: students.choice(),
    subject: subjects.choice(),
    mark: field.decimal({ places: 2, min: 0, max: 20 }),
  }),
});
