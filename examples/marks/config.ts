import { defineConfig, flow, resource } from 'koa-handrail';
import { classes, marks, students, subjects } from './db/tables.ts';
import { reportCard, studentChoice } from './states/reports.ts';

// biome-ignore format: the machine reads as a table
export default defineConfig({
  root: import.meta.dirname,
  name: 'marks',
  locales: ['en', 'fr'],
  menu: [
    { label: 'marks.title',    flow: 'marks' },
    { label: 'students.title', flow: 'students' },
    { label: 'classes.title',  flow: 'classes' },
    { label: 'subjects.title', flow: 'subjects' },
    { label: 'reports.title',  flow: 'reports' },
  ],
  flows: {
    marks:    resource({ table: marks, filters: ['student', 'subject'] }),
    students: resource({ table: students, filters: ['class'] }),
    classes:  resource({ table: classes }),
    subjects: resource({ table: subjects }),
    reports: flow({
      entry: ['get:init', 'get:card'],
      actions: {
        'get:init': {                      to: 'choose' },
        'get:card': { form: studentChoice, to: 'card' },
      },
      states: {
        choose: { show: 'reports/choose', allow: ['get:card'] },
        card:   { show: reportCard,       allow: ['get:card'], to: { gone: 'choose' } },
      },
    }),
  },
});
