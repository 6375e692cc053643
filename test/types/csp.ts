import { defineConfig } from 'koa-handrail';

const base = { root: '.', flows: {} };

defineConfig({
  ...base,
  csp: { 'script-src': ['https://stats.example.org'], 'connect-src': ['https://stats.example.org'] },
});

defineConfig({ ...base, csp: { scriptSrc: [] } }); // error: scriptSrc
