import { action, field, flow, form } from 'koa-handrail';
import { desk, probe } from '../../support/apps.ts';

export const addNote = (db, title) => db.run('insert into notes (title) values ($1)', [title]);
export const titles = async (app) =>
  (await app.db.any('select title from notes order by id')).map(({ title }) => title);
export const jobRows = (app) => app.db.any('select * from handrail.jobs order by id');

/** An application with some jobs, and a page whose action is `run`. */
export const withJobs = (jobs, run = () => {}, rest = {}) =>
  desk(
    {
      notes: flow({
        entry: ['get:init', 'get:peek'],
        actions: {
          'get:init': { to: 'new' },
          'get:peek': { run: action({ run }), to: 'new' },
          'post:add': { run: action({ form: form({ title: field.text() }), run }), to: 'new' },
        },
        states: { new: { show: probe(), allow: ['post:add'] } },
      }),
      ...rest.flows,
    },
    { jobs, ...Object.fromEntries(Object.entries(rest).filter(([key]) => key !== 'flows')) },
  );

/** A promise, and the way to fulfil it. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { opened, open };
}
