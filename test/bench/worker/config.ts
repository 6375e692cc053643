// The benchmark's job, as any application would declare it.
import { defineConfig, flow, job, typed } from 'koa-handrail';

const write = job({
  input: typed<{ number: number; ordered: number }>(),
  batch: Number(process.env.BATCH ?? 1),
  run: ({ db, input }) =>
    db.run('insert into done (number, waited) values ($1, $2)', [
      input.number,
      Number(process.hrtime.bigint()) / 1e6 - input.ordered,
    ]),
});

export default defineConfig({
  root: import.meta.dirname,
  jobs: { write },
  limits: { jobsAtOnce: Number(process.env.AT_ONCE ?? 1) },
  flows: { home: flow({ entry: ['get:init'], actions: { 'get:init': { to: 'home' } }, states: { home: {} } }) },
});
