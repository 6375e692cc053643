import { defineConfig, field, flow, form } from 'koa-handrail';

const memberNumber = field.define({
  value: field.text({ pattern: /\d{8}/ }),
  attributes: { inputmode: 'numeric' },
  read(text, { fault }) {
    const digits = text.replace(/[ -]/g, '');
    return /^\d{8}$/.test(digits) ? digits : fault('member-number');
  },
  write: (digits) => `${digits.slice(0, 4)} ${digits.slice(4)}`,
  sample: '12345678',
});

const renew = flow({
  runs: true,
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'member' },
    'post:renew': { form: form({ number: memberNumber }), to: 'thanks', final: true },
  },
  states: { member: { allow: ['post:renew'] }, thanks: {} },
});

export default defineConfig({ root: import.meta.dirname, flows: { renew } });
