import { defineConfig, resource } from 'koa-handrail';
import { people } from './db/tables.ts';

export default defineConfig({
  root: import.meta.dirname,
  name: 'people',
  locales: ['en', 'fr'],
  api: {},
  flows: {
    people: resource({ table: people, filters: ['birthDate', 'married'], export: true, api: true }),
  },
});
