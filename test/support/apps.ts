import { join } from 'node:path';
import { defineConfig, passwordAuth, state } from 'koa-handrail';

export const DESK = join(import.meta.dirname, '..', 'fixtures', 'desk');

/** A config on the fixture's views and its one table, `notes`. */
export const desk = (flows, rest = {}) => defineConfig({ root: DESK, flows, ...rest });

/** A state that shows its parameters, its answers and the session as JSON, with every form that it allows. */
export const probe = (definition = {}) =>
  state({ view: 'probe', load: ({ params, session, answers }) => ({ params, session, answers }), ...definition });

export const seen = (page, name) => JSON.parse(page.value(name));

export { appStarter } from 'koa-handrail/testing';

export const count = async (app, table) => (await app.db.one(`select count(*) from ${table}`)).count;

/** Every row of every table, to show that a request changed nothing. */
export async function snapshot(app) {
  const tables = await app.db.any(
    `select schemaname || '.' || tablename as name from pg_tables where schemaname in ('public', 'handrail') order by 1`,
  );
  const rows = tables.map(
    ({ name }) => `(select coalesce(json_agg(t order by t::text), '[]') from ${name} t) as "${name}"`,
  );
  return app.db.one(`select ${rows.join(', ')}`);
}

let users = 0;

/** A browser signed in as a new user. */
export async function signedIn(app, user = { administrator: true }) {
  return app.signedIn(await passwordAuth.createUser(app.db, { login: `user${++users}`, ...user }));
}

export async function rejection(promise) {
  return promise.then(
    () => {
      throw new Error('Expected a failure');
    },
    (error) => error,
  );
}

export const times = (length, make) => Promise.all(Array.from({ length }, (_, index) => make(index)));
