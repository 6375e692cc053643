// What the peers have in common: the fields, the order, and how a server says that it is ready.
import { join } from 'node:path';
import nunjucks from 'nunjucks';
import pg from 'pg';

export const STEPS = {
  contact: { name: 'Name', email: 'E-mail address', phone: 'Telephone' },
  delivery: { street: 'Street', city: 'City', quantity: 'Quantity' },
};
export const LABELS = { ...STEPS.contact, ...STEPS.delivery };
export const EMAIL = '^[^\\s@]+@[^\\s@]+\\.[^\\s@]+$';
export const PHONE = '^\\+?[\\d ]{6,20}$';

export const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 10 });

export async function insertOrder(answers) {
  const { rows } = await pool.query(
    'insert into orders (name, email, phone, street, city, quantity) values ($1, $2, $3, $4, $5, $6) returning number',
    Object.keys(LABELS).map((name) => answers[name]),
  );
  return rows[0].number;
}

/** For koa-session. `query` gives the rows of a statement. */
export const sessionStore = (query) => ({
  get: async (id) => (await query('select data from sessions where id = $1 and expires_at > now()', [id]))[0]?.data,
  set: (id, data, maxAge) =>
    query(
      'insert into sessions values ($1, $2, $3) on conflict (id) do update set data = excluded.data, expires_at = excluded.expires_at',
      [id, data, new Date(Date.now() + maxAge)],
    ),
  destroy: (id) => query('delete from sessions where id = $1', [id]),
});

export const templates = (options) =>
  nunjucks.configure(join(import.meta.dirname, 'views'), { autoescape: true, ...options });

export function listen(server) {
  const listening = server.listen(0, '127.0.0.1', () =>
    console.log(`Serving at http://127.0.0.1:${listening.address().port}`),
  );
}
