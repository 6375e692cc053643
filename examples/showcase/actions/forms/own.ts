import { field, form } from 'koa-handrail';

const sortCode = field.define({
  value: field.text({ pattern: /\d{6}/ }),
  attributes: { inputmode: 'numeric', class: 'short' },
  read(text, { fault }) {
    const digits = text.replace(/[ -]/g, '');
    return /^\d{6}$/.test(digits) ? digits : fault('sort-code');
  },
  write: (digits) => digits.replace(/\d\d(?=\d)/g, '$&-'),
  sample: '309430',
});

const duration = field.define({
  value: field.integer({ min: 1 }),
  parts: form({
    hours: field.integer({ min: 0, max: 99, default: 0 }),
    minutes: field.integer({ min: 0, max: 59, default: 0 }),
  }),
  control: 'duration',
  read: ({ hours, minutes }) => hours * 60 + minutes,
  write: (total) => ({
    hours: Math.floor(total / 60),
    minutes: total % 60,
  }),
  show: (total) => `${Math.floor(total / 60)} h ${total % 60} min`,
});

export const ownForm = form({ sortCode, duration });
