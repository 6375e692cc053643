// The examples of docs/design-systems.md, docs/views.md and docs/browser.md.
import { defineConfig } from 'koa-handrail';

const base = { root: import.meta.dirname, flows: {} };

defineConfig({
  ...base,
  templates: ['koa-handrail/govuk'],
});

defineConfig({
  ...base,
  templates: ['../shared-views', '@ministryofjustice/frontend'],
  filters: { initials: (name: string, separator = '') => name.match(/\b\w/g)?.join(separator) },
  script: 'browser/main.ts',
  assets: { 'htmx.js': 'htmx.org/dist/htmx.min.js', icons: 'bootstrap-icons/icons' },
});

// @ts-expect-error: a filter is a function
defineConfig({ ...base, filters: { initials: 'A' } });
// @ts-expect-error: the folders are a list
defineConfig({ ...base, templates: 'koa-handrail/govuk' });
