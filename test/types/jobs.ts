// The examples of docs/jobs.md, and the mistakes with jobs that must not compile.
// biome-ignore-all format: the lines are the manual's

import { action, type Context, defineConfig, failedJobs, idempotencyKey, job, typed } from 'koa-handrail';
import type { TestApp } from 'koa-handrail/testing';

declare const context: Context;
declare const app: TestApp;
declare const accounts: { invoice(order: number, options: object): Promise<string>; refund(order: number, options: object): Promise<void> };

export const invoice = job({
  input: typed<{ order: number }>(),
  async run({ db, input, key, signal }) {
    const reference = await accounts.invoice(input.order, { idempotencyKey: key, signal });
    await db.run('update orders set invoice = $1 where id = $2', [reference, input.order]);
  },
});

export const place = action({
  async run(context) {
    const { id } = await context.db.one<{ id: number }>('insert into orders default values returning id');
    await invoice.enqueue(context, { order: id });
  },
});

const tidy = job({
  schedule: '0 3 * * *',
  run: ({ db, now }) => db.run('delete from offers where ends_at < $1', [now]),
});

defineConfig({
  root: '',
  jobs: { invoice, tidy },
  flows: { jobs: failedJobs({ right: 'jobs.manage' }) },
});

const order = 1;
await invoice.enqueue(context, { order }, { delay: '10 minutes' });
await invoice.enqueue(context, { order }, { at: new Date('2031-01-01T09:00Z') });
await accounts.refund(order, { idempotencyKey: idempotencyKey(context) });
await tidy.enqueue(context);

export const { done, failed } = await app.runJobs();
await app.advance(24 * 60 * 60);

await invoice.enqueue(context, { order: '1' }); // error: not assignable
await invoice.enqueue(context); // error: Expected 2-3 arguments
await invoice.enqueue(context, { order }, { delay: '10 minuets' }); // error: not assignable
job({ input: typed<{ order: number }>(), run: ({ input }) => input.number }); // error: does not exist
