import { action, field, form, outcome } from 'koa-handrail';

declare module 'koa-handrail' {
  interface SessionData {
    archived?: string[];
  }
}

/** Made-up rows for the table. */
export const PARCELS = Array.from({ length: 12 }, (_, index) => ({
  code: `P-${101 + index}`,
  sent: `2025-03-${String(1 + ((index * 11) % 28)).padStart(2, '0')}`,
  grams: 250 + ((index * 370) % 2300),
}));

export const parcelSearch = form({
  sort: field.choice({ options: ['code', 'sent', 'grams'], default: 'code' }),
  direction: field.choice({ options: ['asc', 'desc'], default: 'asc' }),
  page: field.integer({ min: 1, default: 1 }),
});

export const archiveParcels = action({
  form: form({ code: field.many(field.choice({ options: PARCELS.map(({ code }) => code) }), { min: 1 }) }),
  run({ input, session }) {
    session.archived = [...new Set([...(session.archived ?? []), ...input.code])];
    return outcome('done', { toast: ['archived', { count: input.code.length }] });
  },
});

export const restoreParcels = action({
  run({ session }) {
    session.archived = [];
  },
});
